//! Stuck calls and obstacles.

use rewright_terms::{EquationRef, Order, Query, Term, VarId};
use rewright_testkit::Spec;

use super::{stepper, steps};
use crate::{InnermostOnly, Miss, RuleRef, Why, obstacles};

fn spec() -> Spec {
    Spec::default()
        .closed("T", "a b w(T) both(T,T)")
        .ac("both")
        .ops("f(T,T) same(T,T) pick(T) wild(T)", "T")
        .ops("g(Int)", "Int")
        .vars("x y", "T")
        .vars("n", "Int")
        .eq("f(a,a) -> a")
        .eq("f(w(x),w(a)) -> a")
        .eq("same(x,x) -> x")
        .eq("pick(both(a,x)) -> x")
        .eq("wild(x) -> y")
        .eq("g(0) -> 0")
        .eq("g(n) -> 1 | >(n,5)")
        .eq("g(n) -> 2 | >(n,1) | +(n,n) = 8")
}

#[test]
fn the_closest_equation_says_what_stopped_it() {
    let spec = spec();
    let explain = |call: &str| {
        let stuck = stepper(&spec.program, Order::Innermost).explain(&spec.term(call), &steps(9));
        let Why::Closest(equation, miss) = stuck.unwrap().why else { panic!("it has equations") };
        (equation.index, miss)
    };
    let [a, b] = ["a", "b"].map(|it| spec.term(it));
    let symbol = Miss::Symbol { position: vec![1, 0], expected: a.clone(), found: b.clone() };
    assert_eq!(explain("f(w(a),w(b))"), (1, symbol));
    assert_eq!(explain("same(a,b)"), (0, Miss::Unequal { var: VarId(0), first: a, second: b }));
    assert!(
        matches!(explain("pick(both(b,b))").1, Miss::NoMatch { position, .. } if position == [0])
    );
    assert_eq!(explain("wild(a)").1, Miss::NotExecutable);
    let (2, Miss::Condition { index: 1, values, .. }) = explain("g(3)") else {
        panic!("not the closest")
    };
    assert_eq!(values, [Term::int(6), Term::int(8)]);
}

#[test]
fn only_what_a_query_reaches_is_an_obstacle() {
    let spec = spec();
    let of = |term| {
        obstacles(&spec.program, &Query { term: spec.term(term), strategy: None, order: None })
    };
    assert_eq!(of("f(a,b)"), Default::default());
    assert_eq!(of("pick(a)").innermost_only, Some(InnermostOnly::Axioms(spec.op("both"))));
    let wild = EquationRef { op: spec.op("wild"), index: 0 };
    assert_eq!(of("w(wild(a))").not_executable, [RuleRef::Equation(wild)]);
}
