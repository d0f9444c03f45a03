//! The examples of Kounalis and Lugiez.

use rewright_analysis::{NodeType, PatternTree, coverage};
use rewright_terms::{Totality, Verdict};
use rewright_testkit::Spec;

use crate::{budget, scheme};

/// An AC operator `*` on `0` and `s`, which are constructors or else operators of an open sort.
fn product(has_constructors: bool, lefts: &[&str]) -> Spec {
    let spec = match has_constructors {
        true => Spec::default().closed("Nat", "0 s(Nat)"),
        false => Spec::default().open("Nat").ops("0 s(Nat)", "Nat"),
    };
    let spec = spec.ops("*(Nat,Nat)", "Nat").ac("*").with("*", |op| op.totality = Totality::Total);
    lefts.iter().fold(spec.vars("x y", "Nat"), |spec, left| spec.eq(&format!("{left} -> 0")))
}

fn leaves(spec: &Spec) -> Vec<String> {
    let tree = PatternTree::of(&spec.program, spec.op("*"), &mut budget()).unwrap();
    let leaves = tree.nodes.iter().filter_map(|node| {
        let kind = match &node.kind {
            NodeType::Inner(_) => return None,
            NodeType::Instance(equation) => format!("1 ({})", equation + 1),
            NodeType::Unmatched => "2".to_owned(),
            NodeType::Deep => "3a".to_owned(),
            NodeType::Wide(_) => {
                format!("3b ({})", if node.is_covered { "passes" } else { "fails" })
            }
        };
        Some(format!("{}: {kind}", scheme(spec, &node.term)))
    });
    leaves.collect()
}

fn is_complete(spec: &Spec) -> bool {
    match coverage(&spec.program, spec.op("*"), &mut budget()) {
        Verdict::Undecided(reason) => panic!("{reason:?}"),
        verdict => verdict == Verdict::Proved(()),
    }
}

const MULTIPLICATION: [&str; 3] = ["*(x,0)", "*(x,s(0))", "*(s(x),y)"];

#[test]
fn multiplication_is_complete_with_constructors() {
    let spec = product(true, &MULTIPLICATION);
    assert!(is_complete(&spec));
    let expected = [
        "*(0,_): 1 (1)",
        "*(s(0),s(_)): 1 (2)",
        "*(s(0),s(s(_))): 1 (2)",
        "*(s(s(_)),s(s(_))): 1 (3)",
    ];
    assert_eq!(leaves(&spec), expected);
}

#[test]
fn multiplication_is_complete_without_constructors() {
    let spec = product(false, &MULTIPLICATION);
    assert!(is_complete(&spec));
    assert_eq!(leaves(&spec)[0], "*(_,*(_,_)): 3b (passes)");
    assert!(
        PatternTree::of(&spec.program, spec.op("*"), &mut budget()).unwrap().nodes[0].is_covered
    );
    let spec = product(false, &MULTIPLICATION[..2]);
    assert!(!is_complete(&spec));
    assert_eq!(leaves(&spec)[0], "*(_,*(_,_)): 3b (fails)");
}

#[test]
fn a_complete_sum_in_the_signature_needs_no_case() {
    let spec = product(false, &MULTIPLICATION).ops("+(Nat,Nat)", "Nat").ac("+").eq("+(x,0) -> x");
    assert!(!is_complete(&spec));
    assert!(is_complete(&spec.eq("+(s(x),y) -> s(+(x,y))")));
}

#[test]
fn a_definition_with_a_repeated_variable_can_be_complete() {
    for has_constructors in [true, false] {
        assert!(is_complete(&product(has_constructors, &["*(x,0)", "*(x,x)", "*(s(x),y)"])));
    }
}

#[test]
fn a_repeated_variable_alone_leaves_a_node_of_type_3a() {
    let spec = product(true, &["*(x,x)"]);
    assert!(!is_complete(&spec));
    assert_eq!(leaves(&spec), ["*(0,0): 1 (1)", "*(0,s(_)): 2", "*(s(_),s(_)): 3a"]);
    assert!(leaves(&product(false, &["*(x,x)"])).contains(&"*(s(_),s(_)): 3a".to_owned()));
}
