//! Compiles generated selectors, without warnings, and runs them on trees.

use std::path::Path;
use std::process::Command;

use rewright_terms::{Budget, Head, Term};
use rewright_testkit::{Rng, random_term};

use super::*;
use crate::tests::{Fixture, budget, signature};
use crate::{Nodes, Selector};

/// It has typed and literal attributes, three children, tuples, and names that are not identifiers.
fn fixture(more: &str) -> Fixture {
    let spec = signature(
        r#"Reg Const(Int) Sym(String,Bool) */"??/\é(T) Add(T,T) If(T,Int,T,T)"#,
        "reg a-b a_b op(T,T)",
    );
    let spec = spec.language("Scale", "Int", "2 -1").typed("s", "Scale");
    let rules = r#"Reg -> reg; Const(i) -> a-b; a-b -> reg @ 1; Const(s) -> a_b; Sym("a",true) -> reg @ 0,2;
        */"??/\é(reg) -> reg @ 1,1; Add(x,y) -> Add(y,x); Add(x,y) -> op(x,y); op(reg,reg) -> reg @ 2;
        op(reg,a_b) -> reg @ 1; Add(x,Const(0)) -> x; If(reg,i,reg,reg) -> reg @ 5; If(reg,1,a-b,reg) -> reg @ 4"#;
    Fixture::new(spec, "reg", &format!("{rules}{more}"))
}

/// The nodes in postorder: operator, children by place, and integer and string attributes.
fn rows(model: &Model, trees: &[Term]) -> Vec<(u32, Vec<usize>, Vec<Literal>)> {
    let mut rows = Vec::new();
    for tree in trees {
        let nodes = Nodes::of(tree);
        let mut places = vec![None; nodes.root() + 1];
        for node in 0..=nodes.root() {
            let term = nodes.term(node);
            let symbol = model.grammar.alphabet.get(term.head());
            if let Some(terminal) =
                model.terminals.iter().find(|terminal| Some(terminal.symbol) == symbol)
            {
                let children =
                    nodes.children(node).iter().filter_map(|&child| places[child]).collect();
                let large = |arg: &Term| {
                    matches!(arg.head(), Head::Int(_)).then_some(Literal::Int(i64::MAX))
                };
                let attributes = term
                    .args()
                    .iter()
                    .filter_map(|arg| Literal::of(arg.head()).or(large(arg)))
                    .collect();
                places[node] = Some(rows.len());
                rows.push((terminal.number, children, attributes));
            }
        }
    }
    rows
}

fn c_driver(rows: &[(u32, Vec<usize>, Vec<Literal>)]) -> String {
    let nodes = rows.iter().map(|(op, children, attributes)| {
        let kids = children.iter().map(|child| format!("nodes + {child}, ")).collect::<String>();
        let fields = attributes.iter().enumerate().map(|(index, attribute)| match attribute {
            Literal::Int(value) => format!(".ints[{index}] = {value}LL, "),
            Literal::Bool(value) => format!(".ints[{index}] = {}, ", u8::from(*value)),
            Literal::Text(text) => format!(".strings[{index}] = {text:?}, "),
        });
        format!(
            "{{.op = {op}, {} .kids = {{{}}}}},\n",
            fields.collect::<String>(),
            if kids.is_empty() { "0" } else { &kids }
        )
    });
    format!(
        r#"#include <stdio.h>
static struct burm_node nodes[{}] = {{ {} }};
static void reduce(NODEPTR_TYPE p, int nt, int *sum) {{
    NODEPTR_TYPE kids[8];
    int rule = burm_rule(STATE_LABEL(p), nt);
    burm_kids(p, rule, kids);
    for (int i = 0; burm_nts[rule][i]; i++) reduce(kids[i], burm_nts[rule][i], sum);
    for (int i = 0; i < 2; i++) sum[i] += burm_cost[rule][i];
    sum[0] += burm_source[rule] == 15; /* the rule with a computed cost */
}}
int main(void) {{
    for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++) {{
        int sum[2] = {{0, 0}};
        if (!burm_label(nodes + i)) puts("blocked");
        else reduce(nodes + i, burm_reg_NT, sum), printf("(%d, %d)\n", sum[0], sum[1]);
        burm_free();
    }}
}}
"#,
        rows.len(),
        nodes.collect::<String>()
    )
}

fn rust_driver(module: &str, rows: &[(u32, Vec<usize>, Vec<Literal>)]) -> String {
    let nodes = rows.iter().map(|(op, children, attributes)| {
        let attributes = attributes.iter().map(|attribute| match attribute {
            Literal::Int(value) => format!("Int({value})"),
            Literal::Bool(value) => format!("Bool({value})"),
            Literal::Text(text) => format!("Text({text:?})"),
        });
        format!("N({op}, &{children:?}, &[{}]),\n", joined(attributes, ", "))
    });
    format!(
        r#"{module}
use burm::Attribute::*;
struct N(u32, &'static [usize], &'static [burm::Attribute<'static>]);
static NODES: &[N] = &[{}];
impl burm::Node for N {{
    fn op(&self) -> u32 {{ self.0 }}
    fn child(&self, index: usize) -> &N {{ &NODES[self.1[index]] }}
    fn attribute(&self, index: usize) -> burm::Attribute<'_> {{ self.2[index] }}
}}
fn main() {{
    for node in NODES {{
        println!("{{}}", burm::select(node).map_or("blocked".into(), |it| format!("({{}}, {{}})", it.cost[0], it.cost[1])));
    }}
}}
"#,
        nodes.collect::<String>()
    )
}

/// `None` if there is no such compiler.
fn compile_and_run(folder: &Path, target: Target, text: &str) -> Option<String> {
    let (name, compiler, flags): (_, _, &[&str]) = match target {
        Target::C => {
            ("main.c", "cc", &["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"])
        }
        Target::Rust => ("main.rs", "rustc", &["--edition=2021", "-Dwarnings"]),
    };
    std::fs::write(folder.join(name), text).unwrap();
    let built = Command::new(compiler)
        .args(flags)
        .args([name, "-o", "main"])
        .current_dir(folder)
        .output()
        .ok()?;
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    Some(String::from_utf8(Command::new(folder.join("main")).output().unwrap().stdout).unwrap())
}

fn check(fixture: &Fixture, has_tables: bool) {
    let (program, machine, grammar) = (&fixture.spec.program, &fixture.machine, fixture.grammar());
    let tables = has_tables.then(|| {
        Tables::build(program, machine, &grammar, 1, &mut Budget::new(1_000_000)).unwrap()
    });
    let mut rng = Rng::with_seed(1);
    let mut trees: Vec<Term> =
        (0..40).map(|_| random_term(&mut rng, &program.signature, machine.sort, 3)).collect();
    let chosen =
        [r#"Add(Const(-1),Sym("a",true))"#, "If(Reg,1,Add(Const(0),Const(3)),Add(Reg,Const(2)))"];
    trees.extend(chosen.map(|text| fixture.spec.term(text)));
    let mut selector = Selector::new(program, machine, &grammar, 1);
    let mut expected = String::new();
    for nodes in trees.iter().map(Nodes::of) {
        let subtrees = (0..=nodes.root()).map(|node| nodes.term(node));
        for tree in subtrees.filter(|tree| program.signature.sort_of(tree, &[]) == machine.sort) {
            let found = selector.select(tree, &mut budget()).unwrap();
            expected +=
                &found.map_or("blocked\n".into(), |derivation| derivation.cost.show(2) + "\n");
        }
    }
    let rows = rows(&Model::of(program, machine, &grammar).unwrap(), &trees);
    let folder = tempfile::tempdir().unwrap();
    for target in [Target::C, Target::Rust] {
        let code = generate(program, machine, &grammar, tables.as_ref(), target).unwrap();
        let text =
            if target == Target::C { code + &c_driver(&rows) } else { rust_driver(&code, &rows) };
        match compile_and_run(folder.path(), target, &text) {
            Some(output) => assert_eq!(output, expected, "in {target:?}"),
            None => eprintln!("skipped: no compiler for {target:?}"),
        }
    }
}

#[test]
fn table_labellers_reproduce_the_costs() {
    check(&fixture(""), true);
}

#[test]
fn dynamic_labellers_reproduce_the_costs() {
    check(&fixture("; If(Const(0),i,x,y) -> y; Add(a-b,a-b) -> a-b @ 2-1"), false);
}

#[test]
fn identifiers_are_distinct_and_keep_plain_names() {
    assert_eq!(
        identifiers(["a-b", "a_b", "a+b", "a_b"].into_iter()),
        ["a_b_2", "a_b", "a_b_3", "a_b_4"]
    );
}
