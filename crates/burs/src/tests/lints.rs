//! Blocking, unused rules, typed variables and templates, by example.

use super::*;

fn blocked(fixture: &Fixture) -> String {
    let blocks = fixture.check().blocks.unwrap();
    blocks.iter().map(|block| fixture.spec.show(&block.tree)).collect::<Vec<_>>().join(" ")
}

fn unused(fixture: &Fixture) -> Vec<(u32, Vec<u32>)> {
    let by = |why| if let Why::Beaten { by, .. } = why { by } else { Vec::new() };
    fixture.check().unused.into_iter().map(|unused| (unused.rule, by(unused.why))).collect()
}

#[test]
fn each_cause_of_blocking_has_one_smallest_tree() {
    let spec = signature("Reg Const(Int) Neg(T) Add(T,T) Div(T,T)", "reg imm");
    let fixture = Fixture::new(
        spec,
        "reg",
        "Reg -> reg; Const(i) -> imm; Add(reg,reg) -> reg; Add(reg,imm) -> reg",
    );
    assert_eq!(blocked(&fixture), "Const(0) Neg(Reg) Div(Reg,Reg)");
}

#[test]
fn a_machine_that_is_not_burs_still_has_its_smallest_trees_tried() {
    let rules =
        "Add(Add(x,y),z) -> Add(x,Add(y,z)); Add(reg,reg) -> reg; Reg -> reg; Neg(Neg(x)) -> x";
    assert_eq!(
        blocked(&Fixture::new(signature("Reg Neg(T) Add(T,T)", "reg"), "reg", rules)),
        "Neg(Reg)"
    );
}

#[test]
fn blocking_is_relative_to_the_input() {
    let spec = signature("Reg Const Neg(T) Add(T,T) Ret(T)", "reg imm stmt")
        .language("Expr", "T", "Reg Add(Expr,Const) Add(Const,Expr) Neg(Expr)")
        .language("Stmt", "T", "Ret(Expr)");
    let rules = "Reg -> reg; Const -> imm; Add(reg,imm) -> reg; Ret(reg) -> stmt";
    assert_eq!(
        blocked(&Fixture::new(spec.clone(), "stmt", rules).within("Stmt")),
        "Ret(Neg(Reg)) Ret(Add(Const,Reg))"
    );
    let mended = format!("{rules}; Add(x,y) -> Add(y,x); Neg(reg) -> reg @ ?");
    assert_eq!(blocked(&Fixture::new(spec, "stmt", &mended).within("Stmt")), "");
}

#[test]
fn without_an_input_only_operators_in_no_cover_block() {
    let spec = signature("Reg Float Neg(T) Cvt(T) Add(T,T)", "reg freg");
    let mut fixture =
        Fixture::new(spec, "reg", "Reg -> reg; Neg(reg) -> reg; Float -> freg; Cvt(reg) -> freg");
    fixture.machine.input = Input::Unstated;
    assert_eq!(blocked(&fixture), "Float Cvt(Reg)");
    assert_eq!(unused(&fixture), [(2, vec![]), (3, vec![])]);
}

#[test]
fn an_unused_rule_names_those_that_beat_it() {
    let with = |more: &str| {
        let rules = format!("Reg -> reg; Neg(reg) -> reg @ 1; {more}");
        unused(&Fixture::new(signature("Reg Neg(T)", "reg neg"), "reg", &rules))
    };
    assert_eq!(with("Neg(Neg(reg)) -> reg @ 3"), [(2, vec![1])]);
    assert_eq!(with("Neg(Neg(reg)) -> reg @ 2"), []);
    assert_eq!(with("Neg(reg) -> neg; Neg(neg) -> reg @ 3"), [(2, vec![1]), (3, vec![1])]);
    // A computed cost may refuse its rule, or may be zero.
    assert_eq!(with("Neg(reg) -> reg @ ?"), []);
    assert_eq!(with("Neg(Neg(reg)) -> reg @ ?; Neg(reg) -> reg @ 2"), [(3, vec![1])]);
}

#[test]
fn tuples_compare_lexicographically() {
    let fixture = Fixture::new(
        signature("A F(T)", "r"),
        "r",
        "A -> r @ 1,9; A -> r @ 2; F(r) -> r @ 0,1; F(A) -> r @ 1,11",
    );
    assert_eq!(fixture.cost("F(A)"), "(1, 10)");
}

#[test]
fn typed_variables_and_literals_test_attributes() {
    let spec = signature("Reg Const(Int) Mul(T,T)", "reg")
        .language("Scale", "Int", "2 4 8")
        .typed("s", "Scale");
    let rules = "Reg -> reg; Const(i) -> reg @ 1; Mul(reg,reg) -> reg @ 3; Mul(reg,Const(s)) -> reg @ 1; Mul(x,Const(1)) -> x";
    let fixture = Fixture::new(spec, "reg", rules);
    assert_eq!(
        ["1", "4", "5"].map(|n| fixture.cost(&format!("Mul(Reg,Const({n}))"))),
        ["0", "1", "4"]
    );
}

#[test]
fn templates_print_operands_attributes_and_temporaries() {
    let spec = signature("Var(String) Const(Int) Sub(T,T)", "reg imm op(T,T)").vars("v", "String");
    let rules = "Var(v) -> reg; Const(i) -> imm; Sub(x,y) -> op(x,y); op(reg,imm) -> reg";
    let mut fixture = Fixture::new(spec, "reg", rules);
    fixture.machine.rules[1].value = Some("#{i}".into());
    fixture.machine.rules[2].value = Some("sub".into());
    fixture.machine.rules[3].emit = Some("mov {{{2}}}, {tmp}\n{1} {out}, {tmp}, {3}".into());
    let (_, emitted) =
        fixture.derive(&fixture.spec.term(r#"Sub(Sub(Var("a"),Const(1)),Const(2))"#)).unwrap();
    assert_eq!(emitted.lines, ["mov {a}, t1", "sub t2, t1, #1", "mov {t2}, t3", "sub t4, t3, #2"]);
    assert_eq!(emitted.value.as_deref(), Some("t4"));

    let error =
        |text| Template::parse(text, &fixture.machine.rules[3].rule, &fixture.machine).unwrap_err();
    assert_eq!(error("{4}"), TemplateError::NoSuchOperand { asked: "4".into(), count: 3 });
    assert_eq!(error("{i}"), TemplateError::UnknownName("i".into()));
    assert_eq!(error("a}"), TemplateError::UnmatchedBrace('}'));
}

#[test]
fn a_symbol_that_moves_keeps_its_value() {
    let rules = "A -> a; B -> b; Add(b,a) -> Add(a,b); Add(a,b) -> a";
    let mut fixture = Fixture::new(signature("A B Add(T,T)", "a b"), "a", rules);
    for (rule, value) in [(0, "x"), (1, "y"), (3, "{1}+{2}")] {
        fixture.machine.rules[rule].value = Some(value.into());
    }
    assert_eq!(
        fixture.derive(&fixture.spec.term("Add(B,A)")).unwrap().1.value.as_deref(),
        Some("x+y")
    );
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let fixture = Fixture::new(signature("A F(T)", "r"), "r", "A -> r; F(r) -> r @ 1");
    let op = fixture.spec.op("F");
    let tree = (0..100_000).fold(fixture.spec.term("A"), |below, _| Term::app(op, [below]));
    assert_eq!(fixture.derive(&tree).unwrap().0.cost.show(1), "100000");
}

#[test]
fn a_rule_that_leaves_a_child_gives_the_temporary_that_it_emits() {
    let rules = "A -> r; Copy(x) -> x";
    let mut fixture = Fixture::new(signature("A Copy(T)", "r"), "r", rules);
    fixture.machine.rules[1].emit = Some("mov {out}, {x}".into());
    let (_, emitted) = fixture.derive(&fixture.spec.term("Copy(Copy(A))")).unwrap();
    assert_eq!(emitted.lines, ["mov t1, r", "mov t2, t1"]);
}

#[test]
fn a_long_value_is_whole_or_else_known_to_be_cut_short() {
    let mut fixture = Fixture::new(signature("A F(T)", "r"), "r", "A -> r; F(r) -> r");
    fixture.machine.rules[1].value = Some("{1}{1}".into());
    let emitted = |depth| {
        let op = fixture.spec.op("F");
        let tree = (0..depth).fold(fixture.spec.term("A"), |below, _| Term::app(op, [below]));
        fixture.derive(&tree).unwrap().1
    };
    assert_eq!(emitted(17).value, Some("r".repeat(1 << 17)));
    assert_eq!([17, 60].map(|depth| emitted(depth).is_cut_short), [false, true]);
}

#[test]
fn a_tree_of_a_foreign_sort_is_blocked() {
    let fixture = Fixture::new(signature("A", "r").closed("U", "B"), "r", "A -> r");
    assert_eq!(fixture.cost("B"), "blocked");
}

#[test]
fn a_rule_whose_right_side_is_very_deep_spends_the_budget() {
    let mut fixture =
        Fixture::new(signature("A F(T) G(T)", "r"), "r", "A -> r; F(r) -> r; G(x) -> x");
    let (op, right) = (fixture.spec.op("F"), &mut fixture.machine.rules[2].rule.right);
    *right = (0..1000).fold(right.clone(), |below, _| Term::app(op, [below]));
    assert!(!fixture.grammar().is_finite());
}
