//! The examples of the thesis.

use rewright_terms::Verdict;

use super::*;

/// Figures 5.1 and 6.2.
fn tiny() -> Fixture {
    Fixture::new(
        signature("Reg Const Zero Add(T,T) Sub(T,T)", "reg amode binary(T,T)"),
        "reg",
        "binary(amode,amode) -> reg @ 1; amode -> reg @ 1; Reg -> reg; reg -> amode; Zero -> Const;
         Const -> amode; Add(Const,reg) -> amode; Add(x,y) -> Add(y,x); Add(x,y) -> binary(x,y);
         Sub(x,y) -> binary(x,y); Add(x,Zero) -> x",
    )
}

fn sorted(fixture: &Fixture, terms: &[Term]) -> String {
    let mut texts: Vec<String> = terms.iter().map(|term| fixture.spec.show(term)).collect();
    texts.sort();
    texts.join(" ")
}

#[test]
fn figure_6_2_is_finite_burs_with_the_patterns_of_figure_5_5() {
    let tiny = tiny();
    let findings = tiny.check();
    assert!(findings.class.is_reduction_system);
    // Commuting before `Add -> binary -> reg -> amode` would make four steps, but it is a loop.
    assert_eq!(findings.class.burs, Verdict::Proved(3));
    let Verdict::Proved(patterns) = &findings.class.finite else { panic!("{findings:?}") };
    assert_eq!(sorted(&tiny, &patterns.outputs), "Const Zero amode reg");
    assert_eq!(
        sorted(&tiny, &patterns.inputs),
        "Add(Const,Zero) Add(Const,reg) Add(Zero,Const) Add(Zero,Zero) Add(Zero,amode) Add(Zero,reg) \
         Add(amode,Zero) Add(amode,amode) Add(reg,Const) Add(reg,Zero) Const Reg Sub(amode,amode) Zero \
         amode binary(amode,amode) reg"
    );
    assert_eq!(tiny.grammar().pattern_count(), patterns.inputs.len());
    assert_eq!((findings.blocks, findings.unused), (Ok(Vec::new()), Vec::new()));
    assert!(findings.tables.is_ok());
}

#[test]
fn figure_6_3_has_the_state_of_the_running_example() {
    let tiny = tiny();
    assert_eq!(tiny.cost("Add(Zero,Add(Const,Const))"), "1");
    let (grammar, tree) = (tiny.grammar(), tiny.spec.term("Add(Zero,Add(Const,Const))"));
    let nodes = Nodes::of(&tree);
    let state = Selector::new(&tiny.spec.program, &tiny.machine, &grammar, 1)
        .state(&nodes, nodes.at(&[1]).unwrap());
    let describe = |node: &StateNode| format!("{}:{}", tiny.show(&node.pattern), node.cost.show(1));
    let mut described: Vec<String> = state.iter().map(describe).collect();
    described.sort();
    assert_eq!(
        described.join(" "),
        "Add(Const,reg):1 Add(amode,amode):0 Add(reg,Const):1 amode:1 binary(amode,amode):0 reg:1"
    );
}

#[test]
fn one_given_tree_is_reached_from_another() {
    let tiny = tiny();
    let cost = |from, to| {
        let (from, to) = (tiny.spec.term(from), tiny.spec.term(to));
        reach(&tiny.spec.program, &tiny.machine, &from, &to, 1, &mut budget())
            .unwrap()
            .map(|found| found.cost.show(1))
    };
    assert_eq!(cost("Add(Add(Zero,Reg),Zero)", "binary(Const,reg)").as_deref(), Some("0"));
    assert_eq!(cost("Sub(Const,Const)", "Sub(reg,amode)").as_deref(), Some("1"));
    assert_eq!(cost("Sub(Const,Reg)", "Add(Const,Reg)"), None);
}

fn endless(fixture: &Fixture) -> Endless {
    match fixture.check().class.burs {
        Verdict::Refuted(endless) => *endless,
        other => panic!("{other:?}"),
    }
}

#[test]
fn figure_5_3_is_not_burs_but_selects() {
    let fixture =
        Fixture::new(signature("a(T) b(T) c", "d"), "d", "a(b(x)) -> a(x) @ 1; a(c) -> d");
    let endless = endless(&fixture);
    assert_eq!(fixture.show(&endless.context), "b(□)");
    assert_eq!(fixture.spec.show(&endless.witness.unwrap()), "a(b(b(b(c))))");
    assert_eq!(fixture.cost(&format!("a({}c{})", "b(".repeat(200), ")".repeat(200))), "200");
    assert_eq!(fixture.cost("b(a(c))"), "blocked");
}

#[test]
fn renaming_in_a_lower_context_is_not_burs() {
    let rules = "a(b(x)) -> aa(b(x)); b(b(x)) -> bb(b(x)); b(c) -> c; aa(c) -> d; bb(c) -> c";
    let fixture = Fixture::new(signature("a(T) b(T) c", "aa(T) bb(T) d"), "d", rules);
    assert_eq!(fixture.show(&endless(&fixture).context), "b(□)");
    assert_eq!(fixture.cost("a(b(b(b(c))))"), "0");
}

#[test]
fn associativity_is_not_burs() {
    let rules = "Add(Add(x,y),z) -> Add(x,Add(y,z)); Add(Leaf,reg) -> reg @ 1; Leaf -> reg";
    let fixture = Fixture::new(signature("Leaf Add(T,T)", "reg"), "reg", rules);
    assert_eq!(fixture.show(&endless(&fixture).context), "Add(□,_)");
    assert_eq!(fixture.cost("Add(Add(Add(Leaf,Leaf),Leaf),Add(Leaf,Leaf))"), "4");
}

#[test]
fn a_step_that_could_come_first_is_not_local() {
    let rules = "p(a,p(y,x)) -> p(b,p(y,x)); p(b,c) -> c";
    let class = Fixture::new(signature("a b c p(T,T)", ""), "c", rules).check().class;
    assert!(!matches!(class.burs, Verdict::Refuted(_)), "{class:?}");
}

#[test]
fn figure_5_7_is_burs_but_not_finite() {
    let fixture = Fixture::new(signature("a(T) b(T) c", ""), "c", "a(b(x)) -> x @ 1");
    let class = fixture.check().class;
    assert_eq!(class.burs, Verdict::Proved(1));
    let Verdict::Refuted(growth) = class.finite else { panic!("{class:?}") };
    assert_eq!(fixture.show(&growth.context), "b(□)");
    assert_eq!(fixture.spec.show(&growth.witness.unwrap()), "a(a(a(b(b(b(c))))))");
    assert_eq!(fixture.cost("a(a(b(a(b(b(c))))))"), "3");
}

#[test]
fn figure_5_11_merges_states_once_useless_nodes_are_gone() {
    let rules = "Zero -> reg; Add(Add(reg,Zero),reg) -> reg @ 3; Add(reg,Zero) -> reg @ 2; Add(reg,reg) -> reg @ 1";
    let sizes =
        Fixture::new(signature("Zero Add(T,T)", "reg"), "reg", rules).check().tables.unwrap();
    assert_eq!(sizes.states, 3);
    assert!(sizes.graphs > 4);
}

const FIGURE_6_5: &str = "Fetch(Const) -> amode @ 2; Fetch(amode) -> amode @ 2; Add(Const,amode) -> amode @ 1;
    amode -> goal; Const -> imode @ 1; Fetch(imode) -> imode @ 1; Add(Const,imode) -> imode @ 2; imode -> goal";

fn two_modes(more: &str) -> Fixture {
    Fixture::new(
        signature("Const Fetch(T) Add(T,T)", "amode imode goal reg"),
        "goal",
        &format!("{FIGURE_6_5}{more}"),
    )
}

fn drift(fixture: &Fixture) -> Drift {
    match fixture.check().tables {
        Err(NoTables::Unbounded(drift)) => *drift,
        other => panic!("{other:?}"),
    }
}

#[test]
fn figure_6_5_has_unbounded_costs_until_chain_rules_join_its_modes() {
    let fixture = two_modes("");
    assert!(fixture.check().class.is_finite_burs());
    let drift = drift(&fixture);
    let mut names = [fixture.show(drift.cheap.as_ref().unwrap()), fixture.show(&drift.dear)];
    names.sort();
    assert_eq!(names, ["amode", "imode"]);
    assert_eq!(drift.growth.1 - drift.growth.0, Weight([1, 0, 0, 0]));
    assert_eq!(fixture.cost("Add(Const,Add(Const,Add(Const,Fetch(Fetch(Const)))))"), "7");
    assert!(
        two_modes("; amode -> reg @ 1; imode -> reg @ 1; reg -> imode; reg -> amode")
            .check()
            .tables
            .is_ok()
    );
}

#[test]
fn erasing_makes_costs_unbounded() {
    let rules = "Mul(x,Zero) -> Zero @ 1; Zero -> const @ 1; Mul(reg,const) -> reg @ 1; Reg -> reg @ 1; const -> reg @ 1; One -> const";
    let fixture = Fixture::new(signature("Reg Zero One Mul(T,T)", "reg const"), "reg", rules);
    let drift = drift(&fixture);
    assert_eq!((&drift.cheap, drift.rules.1), (&None, Some(0)));
    assert_eq!(fixture.cost("Mul(Mul(Mul(Mul(Reg,One),One),One),Zero)"), "3");
}

#[test]
fn costs_that_drift_only_outside_the_input_are_bounded() {
    let mut fixture = two_modes("");
    fixture.spec =
        fixture.spec.language("Short", "T", "Const Fetch(Const) Add(Const,Fetch(Const))");
    assert!(fixture.within("Short").check().tables.is_ok());
}
