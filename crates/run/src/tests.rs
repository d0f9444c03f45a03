use std::ops::ControlFlow;
use std::sync::Arc;

use rewright_terms::notation::Notation;
use rewright_terms::{Budget, Limits, Order, Query, SortId, reference};
use rewright_testkit::{Features, Spec, for_seeds, random_program, random_term};

use crate::{Engine, Evaluator, Settings};

fn steps(max_steps: u64) -> Limits {
    Limits { max_steps: Some(max_steps), max_memory: 64 << 20, ..Limits::default() }
}

#[test]
fn every_evaluator_gives_the_reference_result() {
    for_seeds(60, |rng| {
        let program = Arc::new(random_program(rng, Features::ALL));
        let engine = rng.choice([Engine::Auto, Engine::Table, Engine::Native]).unwrap();
        let settings = Settings { engine, analyzes_right_sides: rng.bool(), ..Settings::default() };
        let mut evaluator = Evaluator::new(program.clone(), settings);
        for order in [Order::Innermost, Order::Adaptive].repeat(4) {
            let term = random_term(rng, &program.signature, SortId::named("Tree"), 3);
            if let Ok(expected) = reference::normalize(&program, &term, &mut Budget::new(400)) {
                let query = Query { term, strategy: None, order: Some(order) };
                assert_eq!(
                    evaluator.collect(&query, &steps(400), 2, usize::MAX).0,
                    [Some(expected)]
                );
            }
        }
    });
}

fn spec() -> Spec {
    Spec::default()
        .closed("Nat", "z s(Nat)")
        .ops("ping pong pred(Nat)", "Nat")
        .vars("x", "Nat")
        .eq("ping -> pong")
        .eq("pong -> ping")
        .eq("pred(s(x)) -> x")
}

#[test]
fn a_stop_names_the_equations_that_the_analysis_has_merged() {
    let spec = spec();
    let mut evaluator = Evaluator::new(Arc::new(spec.program.clone()), Settings::default());
    for order in [Order::Innermost, Order::Outermost, Order::Adaptive] {
        let query = Query { term: spec.term("ping"), strategy: None, order: Some(order) };
        let stop = evaluator.collect(&query, &steps(50), 1, 1).1.stop.unwrap();
        let ops: Vec<_> = stop.repeating.iter().map(|equation| equation.op).collect();
        assert!(ops.len() == 2 && ops.contains(&spec.op("ping")) && ops.contains(&spec.op("pong")));
    }
}

#[test]
fn writing_finds_the_innermost_stuck_call() {
    let spec = spec();
    let mut evaluator = Evaluator::new(Arc::new(spec.program.clone()), Settings::default());
    for order in [Order::Innermost, Order::Adaptive] {
        let term = spec.term("s(if(<(/(1,0),1),pred(z),pred(pred(z))))");
        let mut found = Vec::new();
        for term in [spec.term("s(pred(pred(pred(s(z)))))"), spec.term("pred(s(z))"), term] {
            let query = Query { term, strategy: None, order: Some(order) };
            evaluator.run(&query, &steps(9), None, &mut |answer| {
                let written = answer.write(Notation::Prefix, 99, false, &mut Vec::new()).unwrap();
                found.push(written.stuck_call.map(|call| spec.show(&call)).unwrap_or_default());
                ControlFlow::Continue(())
            });
        }
        assert_eq!(found, ["pred(z)", "", "/(1,0)"]);
    }
}
