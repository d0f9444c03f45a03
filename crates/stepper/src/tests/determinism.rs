//! The determinism analysis of `rewright-terms`, which cannot use the test kit itself.

use std::sync::Arc;

use rewright_terms::determinism::{Inference, Outcomes, left_recursion};
use rewright_terms::{Budget, Choice, Determinism, Strategy, StrategyDefinition, reference};
use rewright_testkit::{Modulo, Spec, for_seeds};

#[test]
fn the_number_of_results_lies_within_the_inferred_determinism() {
    for_seeds(300, |rng| {
        let has_equations = rng.bool();
        let mut random = Modulo::new(rng, has_equations);
        if has_equations {
            random.add_equations();
        }
        random.add_rules();
        let program = random.program().clone();
        let mut inference = Inference::new(&program);
        for depth in [0, 1, 2, 3] {
            let (term, strategy) = (random.ground(2), random.strategy(depth));
            let Ok(results) =
                reference::results(&program, &strategy, &term, &mut Budget::new(1000))
            else {
                continue;
            };
            for sort in [None, Some(program.signature.sort_of(&term, &[]))] {
                let inferred = inference.of(&strategy, sort);
                assert!(inferred.admits(results.len()), "{strategy:?} is not {inferred:?}");
            }
        }
    });
}

fn rule(name: &str) -> Strategy {
    Strategy::Rule(name.into())
}

fn call(name: &str, arguments: &[Strategy]) -> Strategy {
    Strategy::Call(name.into(), arguments.to_vec())
}

fn first(a: Strategy, b: Strategy) -> Strategy {
    Strategy::Choice(Choice::First, vec![a, b])
}

fn then(a: Strategy, b: Strategy) -> Strategy {
    Strategy::Sequence(vec![a, b])
}

fn spec() -> Spec {
    let mut spec = Spec::default()
        .closed("T", "a b c s(T) both(T,T)")
        .ac("both")
        .vars("x y", "T")
        .named_rule("ab", "a -> b")
        .named_rule("turn", "a -> b")
        .named_rule("turn", "b -> c")
        .named_rule("grow", "x -> s(x)")
        .named_rule("pick", "both(x,y) -> x");
    let again = call("star", &[Strategy::Parameter(0)]);
    let star = first(then(Strategy::Parameter(0), again), Strategy::Id);
    let left =
        Strategy::Choice(Choice::Dk, vec![then(call("left", &[]), rule("ab")), Strategy::Id]);
    for (name, parameters, body) in [("star", vec!["p".into()], star), ("left", vec![], left)] {
        let definition = StrategyDefinition { name: name.into(), parameters, declared: None, body };
        spec.program.strategies.insert(name.into(), Arc::new(definition));
    }
    spec
}

#[test]
fn inference_is_as_exact_as_the_shapes_allow() {
    use Determinism::*;
    let spec = spec();
    let mut inference = Inference::new(&spec.program);
    let cases = [
        (first(Strategy::Fail, Strategy::Id), Det),
        (first(rule("ab"), Strategy::Id), Det),
        (first(then(rule("ab"), Strategy::Fail), Strategy::Id), Det),
        (rule("turn"), Semi),
        (rule("grow"), Det),
        (rule("pick"), Nondet),
        (Strategy::Choice(Choice::Dk, vec![rule("ab"), rule("turn")]), Nondet),
        (then(rule("ab"), rule("ab")), Fail),
        (call("star", &[rule("turn")]), Det),
        (call("star", &[rule("pick")]), Multi),
    ];
    for (strategy, expected) in cases {
        assert_eq!(inference.of_subjects(&strategy).determinism(), expected, "{strategy:?}");
    }
    assert_eq!(inference.of_subjects(&call("star", &[rule("grow")])), Outcomes::ENDLESS);
}

#[test]
fn left_recursion_is_found_only_where_nothing_comes_first() {
    let spec = spec();
    assert!(left_recursion(&spec.program, &"left".into()).is_some());
    assert!(left_recursion(&spec.program, &"star".into()).is_none());
}
