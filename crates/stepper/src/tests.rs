mod orders;
mod properties;
mod reports;

use std::ops::ControlFlow;
use std::sync::Arc;

use rewright_terms::{Limits, Order, Program, Stats, Stop, Strategy, Term};
use rewright_testkit::Spec;

use crate::{Detail, Event, Stepper, Tracer};

const ORDERS: [Order; 3] = [Order::Innermost, Order::Outermost, Order::Adaptive];

struct Run {
    results: Vec<Term>,
    stats: Stats,
    stop: Option<Stop>,
    events: Vec<Event>,
}

fn steps(max_steps: u64) -> Limits {
    Limits { max_steps: Some(max_steps), max_memory: 1 << 20, ..Limits::default() }
}

fn stepper(program: &Program, order: Order) -> Stepper {
    Stepper::new(Arc::new(program.clone()), order, true)
}

fn run(
    stepper: &Stepper,
    term: &Term,
    strategy: Option<&Strategy>,
    limits: &Limits,
    detail: Option<Detail>,
) -> Run {
    let (mut results, mut events) = (Vec::new(), Vec::new());
    let observer = &mut |event| events.push(event);
    let tracer = detail.map(|detail| Tracer { detail, observer });
    let (stats, stop) = stepper.run(term, strategy, limits, tracer, &mut |value| {
        results.push(value.to_term());
        ControlFlow::Continue(())
    });
    Run { results, stats, stop, events }
}

impl Stepper {
    fn normalize(&self, term: &Term, limits: &Limits) -> Result<Term, Stop> {
        let Run { mut results, stop, .. } = run(self, term, None, limits, None);
        stop.map_or_else(|| Ok(results.remove(0)), Err)
    }
}

/// The normal form, or why the run stopped.
fn outcome(spec: &Spec, order: Order, term: &str, limits: &Limits) -> String {
    match stepper(&spec.program, order).normalize(&spec.term(term), limits) {
        Ok(result) => spec.show(&result),
        Err(stop) => format!("{:?}", stop.reason),
    }
}

fn lists() -> Spec {
    Spec::default()
        .closed("List", "nil cons(Int,List)")
        .ops("from(Int) take(Int,List) zip(List,List)", "List")
        .ops("nth(Int,List) sum(List,Int) count(Int) bad", "Int")
        .vars("m n", "Int")
        .vars("xs ys", "List")
        .eq("from(n) -> cons(n,from(+(n,1)))")
        .eq("take(0,xs) -> nil")
        .eq("take(n,cons(m,xs)) -> cons(m,take(-(n,1),xs))")
        .eq("zip(cons(n,xs),cons(m,ys)) -> cons(+(n,m),zip(xs,ys))")
        .eq("nth(n,cons(m,xs)) -> m | n = 0")
        .eq("nth(n,cons(m,xs)) -> nth(-(n,1),xs)")
        .eq("sum(nil,n) -> n")
        .eq("sum(cons(m,xs),n) -> sum(xs,+(n,m))")
        .eq("count(n) -> if(==(n,0),0,+(1,count(-(n,1))))")
        .eq("bad -> +(1,bad)")
}
