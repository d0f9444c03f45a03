use expect_test::{Expect, expect};

use crate::ast::ItemKind;
use crate::{Dialect, Parse};

fn check(dialect: Dialect, text: &str, expected: Expect) {
    let parse = Parse::file(dialect, text);
    assert_eq!(parse.tree().to_string(), text);
    let module = &parse.module;
    let mut lines = Vec::new();
    for (_, item) in module.items().filter(|(_, item)| !item.range.is_empty() && !item.is_broken) {
        lines.push(match &item.kind {
            ItemKind::Operator(op) => format!("{}/{}", module.name(op.name), op.arguments.len()),
            ItemKind::Machine(machine) => {
                let host = machine.host.as_ref().unwrap();
                let goal = machine.goal.map(|goal| module.name(module[goal].head));
                format!("goal {goal:?}, {:?}, {:?}", host.prologue, host.epilogue)
            }
            ItemKind::Rule(rule) => {
                let [emit, value] =
                    [rule.emit, rule.value].map(|text| text.map(|text| module.name(text)));
                format!(
                    "{:?} {} {:?} {emit:?} {value:?}",
                    rule.number, &text[module[rule.left].range], rule.cost
                )
            }
            _ => continue,
        });
    }
    lines.extend(parse.problems.iter().map(|it| format!("at {}: {}", &text[it.range], it.message)));
    expected.assert_eq(&(lines.join("\n") + "\n"));
}

#[test]
fn burg_has_c_comments_and_cost_vectors() {
    let text = r#"%{ char *s = "%} %%"; %}
%term Leaf=1 Add = 2
      Unused=3 /* %% */
%gram reg
%%
reg: Leaf = 1;
reg: Add(reg,
         reg) = 2 (3, 9); reg: Add(Leaf,Leaf) = 3 (cost(a) + 1);
%%
int main() { return 5 %% 2; }"#;
    check(
        Dialect::Burg,
        text,
        expect![[r#"
        Leaf/0
        Add/2
        Unused/0
        goal Some("reg"), " char *s = \"%} %%\"; ", "\nint main() { return 5 %% 2; }"
        reg/0
        Some(1) Leaf None None None
        Some(2) Add(reg,
                 reg) Some(Fixed([3])) None None
        Some(3) Add(Leaf,Leaf) Some(Dynamic("(cost(a) + 1)")) None None
    "#]],
    );
}

#[test]
fn lburg_has_templates_and_computed_costs() {
    let text = r##"%start stmt
%term CNST=1 ADD=2
%%
con: CNST "%a" range(a, 0, 255) /* small */
reg: ADD(reg,con) "?mov %c,%0\nadd %%{%1} %2 \"\n"	1 /* one */

stmt: reg ""
stmt: con "# nothing\n" (2)
"##;
    check(
        Dialect::Lburg,
        text,
        expect![[r##"
        CNST/0
        ADD/2
        goal Some("stmt"), "", ""
        con/0
        Some(1) CNST Some(Dynamic("range(a, 0, 255) /* small */")) None Some("%a")
        reg/0
        Some(2) ADD(reg,con) Some(Fixed([1])) Some("mov {out},{1}\nadd %{{{2}}} %2 \"") Some("{out}")
        stmt/0
        Some(3) reg None None Some("")
        Some(4) con Some(Fixed([2])) Some("# nothing") None
    "##]],
    );
}

#[test]
fn an_error_stays_in_its_rule() {
    let text = "%strat reg\n%term A=1 B C=1\n%%\nreg: A = 1\nreg: C(reg = 2;\nA: reg = 3;\nreg: = 4;\nreg: A \"x\"\nreg: C(reg) = 99999999999;\nreg: C(A) = 5;";
    check(
        Dialect::Burg,
        text,
        expect![[r#"
        A/0
        C/1
        goal Some("reg"), "", ""
        reg/0
        Some(5) C(A) None None None
        at %strat: expected `%term`, `%start`, `%gram` or `%%`, found `%strat`; did you mean `%start`?
        at C: expected `=`, found `C`
        at C: `A` already has the number 1
        at reg: expected `;`, found `reg`
        at =: expected `,` or `)`, found `=`
        at A: expected a nonterminal, found the terminal `A`
        at =: expected a terminal or a nonterminal, found `=`
        at "x": expected `=`, found `"x"`
        at 99999999999: this number is over the limit of 4294967295
    "#]],
    );
}

#[test]
fn each_block_of_c_starts_a_line() {
    let text = "%{ #include <a.h> %}\n%{ #include <b.h> %}\n%term A=1\n%%\nr: A = 1;";
    check(
        Dialect::Burg,
        text,
        expect![[r#"
        A/0
        goal Some("r"), " #include <a.h> \n #include <b.h> ", ""
        r/0
        Some(1) A None None None
    "#]],
    );
}
