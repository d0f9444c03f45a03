use expect_test::{Expect, expect};

use super::*;
use crate::editor::{self, Calls, Entry};

fn check_definitions(text: &str, expected: Expect) {
    let it = Fixture::new(text);
    expected.assert_eq(&lines(
        editor::definitions(&it.db, it.cursor).into_iter().map(|place| it.show(place)),
    ));
}

fn check_references(text: &str, expected: Expect) {
    let it = Fixture::new(text);
    let found = editor::references(&it.db, it.cursor, &it.files);
    expected.assert_eq(&lines(found.into_iter().map(|found| it.show(found.place))));
}

#[test]
fn a_definition_is_that_of_the_overloading_in_use() {
    check_definitions(
        "import \"b.rw\" op f(Int): Int eval f$0(true)\n--- b.rw\nop f(Bool): Int",
        expect!["b.rw: op [f](Bool): Int"],
    );
    check_definitions("import \"b$0.rw\"\n--- b.rw\nsort T", expect!["b.rw: []sort T"]);
}

#[test]
fn what_a_dialect_does_not_declare_is_defined_by_its_rules() {
    check_definitions(
        &format!("{BURG}reg: Add(re$0g, reg) = 2;"),
        expect!["a.brg: [reg]: Reg = 1;"],
    );
    check_definitions(&format!("{WST}  g(x) -> $0f(x, x))"), expect!["a.trs: [f](a, x) -> x"]);
    check_definitions(
        &format!("{ARI}(rule (f a x) x)\n(rule (f x a) $0x)"),
        expect!["a.ari: (rule (f [x] a) x)"],
    );
}

#[test]
fn references_leave_out_an_unrelated_file_with_the_same_names() {
    check_references(
        "import \"b.rw\" eval $0c\n--- b.rw\nop c: Int\n--- c.rw\nimport \"b.rw\" eq c = 1\n--- d.rw\nop c: Int eval c",
        expect![[r#"
            a.rw: import "b.rw" eval [c]
            b.rw: op [c]: Int
            c.rw: import "b.rw" eq [c] = 1"#]],
    );
}

#[test]
fn references_reach_a_library_that_does_not_import_what_it_uses() {
    check_references(
        "--- bool.rec\nREC-SPEC Bool\nSORTS\n B$0\n--- lib.rec\nREC-SPEC Lib\nOPNS\n f : -> B\n--- top.rec\nREC-SPEC Top : Bool Lib\n",
        expect![[r#"
            bool.rec: [B]
            lib.rec: f : -> [B]"#]],
    );
}

#[test]
fn a_variable_is_highlighted_within_its_rule() {
    let it = Fixture::new(&NAT.replace("(0, y)", "(0, $0y)"));
    expect![[r#"
        a.rw: var x, [y]: Nat
        a.rw: eq plus(0, [y]) = y
        a.rw: eq plus(0, y) = [y]"#]]
    .assert_eq(&lines(
        editor::highlights(&it.db, it.cursor).iter().map(|found| it.show(found.place)),
    ));
}

#[test]
fn calls_are_grouped_by_caller_and_by_callee() {
    let it = Fixture::new(&format!(
        "import \"b.rw\" op f(Nat): Nat var n: Nat\neq $0f(0) = plus(0, 0)\neq f(s(n)) = plus(f(n), f(n))\n\
         rule r: s(n) -> f(n)\neval f(0)\n--- b.rw\n{NAT}"
    ));
    let show = |all: Vec<Calls>| {
        lines(all.iter().map(|it| format!("{} × {}", it.other.name, it.places.len())))
    };
    expect![[r#"
        f × 2
        r × 1
        eval f(0) × 1"#]]
    .assert_eq(&show(editor::incoming_calls(&it.db, it.cursor, &it.files)));
    expect![[r#"
        plus × 2
        f × 2"#]]
    .assert_eq(&show(editor::outgoing_calls(&it.db, it.cursor)));
}

fn check_outline(text: &str, expected: Expect) {
    fn show(entry: &Entry) -> String {
        let children: String =
            entry.children.iter().map(|child| format!("\n  {}", show(child))).collect();
        format!("{:?} {} {}", entry.kind, entry.name, entry.detail).trim_end().to_owned()
            + &children
    }
    let it = Fixture::new(text);
    expected.assert_eq(&lines(editor::outline(&it.db, it.cursor.file).iter().map(show)));
}

#[test]
fn the_outline_nests_members_and_groups_equations() {
    check_outline(
        &format!("{NAT}machine m [goal: g] {{ op g: Nat rule 0 -> g }}\nassert 1 == 1 op"),
        expect![[r#"
            Sort Nat
              Constructor 0
              Constructor s (Nat)
            Operator plus (Nat, Nat): Nat
            Variable x : Nat
            Variable y : Nat
            Rule plus 2 equations
            Machine m
              Operator g : Nat
              Rule 0 -> g
            Query assert 1 == 1"#]],
    );
    check_outline(
        &format!("{REC}  plus(d0, N) -> N"),
        expect![[r#"
        Sort Nat
        Constructor d0 : -> Nat
        Constructor s : Nat -> Nat
        Operator plus : Nat Nat -> Nat
        Variable N : Nat
        Rule plus 1 equation"#]],
    );
    check_outline(
        BURG,
        expect![[r#"
        Constructor Add
        Constructor Reg
        Operator reg
        Rule Reg -> reg"#]],
    );
    check_outline(
        &format!("{WST})"),
        expect![[r#"
        Variable x
        Variable y
        Rule f 1 equation"#]],
    );
}

#[test]
fn a_search_puts_the_closest_names_first() {
    let it = Fixture::new("op apple, lap, Ap, pa, a_p: Int var ap: Int\n--- b.rw\nsort App");
    let found = editor::search(&it.db, "ap", &it.files).into_iter().map(|entry| entry.name);
    assert_eq!(found.collect::<Vec<_>>(), ["Ap", "App", "apple", "lap", "a_p"]);
}

#[test]
fn folds_cover_comments_sections_and_runs_of_equations() {
    let check = |text: &str, expected: Expect| {
        let it = Fixture::new(text);
        let folds = editor::folds(&it.db, it.cursor.file).into_iter();
        expected.assert_eq(&lines(
            folds.map(|fold| format!("{:?}", &it.cursor.file.text(&it.db)[fold.range])),
        ));
    };
    check(
        &format!("// a\n// b\n\n// c\n{NAT}"),
        expect![[r#"
        "// a\n// b"
        "eq plus(0, y) = y\neq plus(s(x), y) = s(plus(x, y))""#]],
    );
    check(
        REC,
        expect![[r#"
        "SORTS\n  Nat"
        "CONS\n  d0 : -> Nat\n  s : Nat -> Nat"
        "OPNS\n  plus : Nat Nat -> Nat"
        "VARS\n  N : Nat""#]],
    );
}

#[test]
fn a_selection_grows_by_precedence() {
    let it = Fixture::new("op f(Int): Int\neval f(1 + (2$0 * 3 - 4))");
    let ranges = editor::selections(&it.db, it.cursor).into_iter();
    expect![[r#"
        2
        2 * 3
        2 * 3 - 4
        (2 * 3 - 4)
        1 + (2 * 3 - 4)
        f(1 + (2 * 3 - 4))
        eval f(1 + (2 * 3 - 4))
        op f(Int): Int
        eval f(1 + (2 * 3 - 4))"#]]
    .assert_eq(&lines(ranges.map(|range| it.cursor.file.text(&it.db)[range].to_owned())));
}

#[test]
fn tokens_tell_constructors_operators_and_variables_apart() {
    let check = |text: &str, expected: Expect| {
        let it = Fixture::new(text);
        let tokens = editor::tokens(&it.db, it.cursor.file).into_iter();
        let shown = tokens
            .filter(|token| token.range.start() >= it.cursor.offset)
            .map(|token| format!("{} {:?}", &it.cursor.file.text(&it.db)[token.range], token.kind));
        expected.assert_eq(&lines(shown));
    };
    check(
        &format!("{NAT}$0eq plus(x, 0) = nope if 1 < 2"),
        expect![[r#"
        eq Word(Keyword)
        plus Word(Operator)
        x Word(Variable)
        0 Word(Constructor)
        if Word(Keyword)
        1 Number
        < Symbol
        2 Number"#]],
    );
    check(
        &format!("{ARI}$0(rule (f a x) x)"),
        expect![[r#"
        rule Word(Keyword)
        f Word(Operator)
        a Word(Constructor)
        x Word(Variable)
        x Word(Variable)"#]],
    );
    check(
        &format!("{BURG}$0reg: Add(reg, reg) = 2;"),
        expect![[r#"
        reg Word(Operator)
        Add Word(Constructor)
        reg Word(Operator)
        reg Word(Operator)
        2 Number"#]],
    );
}
