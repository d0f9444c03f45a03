//! The figures of Sekar et al. and of Nedjah et al.

use rewright_terms::notation::{Notation, Printer};
use rewright_terms::{IBig, Priority, Undecided};
use rewright_testkit::Spec;

use super::tests::{automaton, patterns, untyped};
use super::*;

const THEOREM_8: [&str; 6] = ["a a _ _", "b _ a _", "c _ _ a", "_ b b b", "_ c c c", "_ d d d"];

/// The final states and all states, as a tree.
fn breadth_and_size(automaton: &Automaton) -> (usize, usize) {
    let tree = automaton.unfold(10_000).unwrap();
    assert_eq!(IBig::from(tree.states.len()), automaton.tree_size());
    let is_final = |state: &&State| matches!(state.action, Action::Accept { .. });
    (tree.states.iter().filter(is_final).count(), tree.states.len())
}

fn selecting(
    spec: &Spec,
    select: impl Fn(&Items, &[items::Item], &mut Budget) -> Result<PositionId, Undecided>,
) -> Automaton {
    let patterns = patterns(&spec.program, spec.op("f"));
    let (mut items, positions) = Items::new(&spec.program.signature, spec.op("f"), &patterns);
    let states = dag::build(&mut items, select, 10_000, &mut Budget::new(1 << 20)).unwrap();
    Automaton { states: sorted(states), positions, backtracks: false }
}

fn sequentiality(spec: &Spec) -> (Vec<u32>, bool) {
    let (program, f) = (&spec.program, spec.op("f"));
    let budget = &mut Budget::new(1 << 20);
    let found = Sequentiality::of(&program.signature, f, &patterns(program, f), budget);
    (found.indices.unwrap(), found.is_strong.unwrap())
}

#[test]
fn sekar_figure_1_has_11_states_from_the_left_and_8_adaptive() {
    let spec = untyped(&["_ a b", "b a a", "_ a _"]);
    assert_eq!(breadth_and_size(&automaton(&spec, Traversal::LeftToRight)).1, 11);
    assert_eq!(breadth_and_size(&automaton(&spec, Traversal::Adaptive)).1, 8);
    assert_eq!(breadth_and_size(&automaton(&spec, Traversal::Lazy)).1, 8);
}

/// The paper has 58 and 60 states for the fixed orders. Enumeration gives 59 and 69.
#[test]
fn sekar_theorem_8_shows_that_a_greedy_choice_is_not_the_best() {
    let spec = untyped(&THEOREM_8).with("f", |op| op.priority = Priority::None);
    assert_eq!(breadth_and_size(&automaton(&spec, Traversal::Adaptive)), (20, 49));
    assert_eq!(breadth_and_size(&automaton(&spec, Traversal::LeftToRight)), (24, 59));
    let from_the_right = selecting(&spec, |items, live, _| {
        Ok(live.iter().flat_map(|&item| items.pending(item)).max().unwrap())
    });
    assert_eq!(breadth_and_size(&from_the_right), (30, 69));
    let best = selecting(&spec, |items, live, budget| match live.len() {
        6 => selection::select(items, live, Traversal::LeftToRight, budget),
        _ => selection::select(items, live, Traversal::Adaptive, budget),
    });
    assert_eq!(breadth_and_size(&best), (15, 45));
}

#[test]
fn sekar_section_4_3_has_one_index() {
    let spec = untyped(&["a b c", "a _ _", "_ _ c"]);
    assert_eq!(sequentiality(&spec).0, [0]);
    let built = automaton(&spec, Traversal::Adaptive);
    let Action::Read { position, .. } = built.states[1].action else { panic!() };
    assert_eq!(built.positions.path(position), [0]);
}

#[test]
fn sekar_section_5_2_is_exponential_as_a_tree_and_linear_as_a_dag() {
    let (count, depth) = (8, 4);
    let tower = format!("{}a{}", "s(".repeat(depth), ")".repeat(depth));
    let row = |i| (0..count).map(|j| if i == j { &tower } else { "_" }).collect::<Vec<_>>();
    let rows: Vec<String> = (0..count).map(|i| row(i).join(" ")).collect();
    let spec = untyped(&rows.iter().map(String::as_str).collect::<Vec<_>>());
    let built = automaton(&spec, Traversal::Adaptive);
    assert_eq!(built.states.len(), 1 + count * (depth + 2));
    assert!(built.tree_size() > IBig::from(depth).pow(count - 1));
    assert_eq!(sequentiality(&spec), (vec![0], true));
}

#[test]
fn a_representative_set_drops_an_equation_that_can_no_longer_win() {
    let built = automaton(&untyped(&["a _ b", "_ c b"]), Traversal::LeftToRight);
    let Action::Read { edges, .. } = &built.states[1].action else { panic!() };
    assert_eq!(built.state(edges[0].1).live, [0]);
}

#[test]
fn sequentiality_minds_priorities_and_closed_sorts() {
    assert_eq!(sequentiality(&untyped(&["a b _", "b _ a", "_ a b"])), (vec![], false));
    let or = untyped(&["a _", "_ a"]);
    assert_eq!(sequentiality(&or), (vec![0], true));
    assert_eq!(sequentiality(&or.with("f", |op| op.priority = Priority::None)), (vec![], false));
    assert_eq!(sequentiality(&untyped(&["a a", "b a", "_ _"])), (vec![], false));
    let typed = Spec::default().closed("B", "a b").ops("f(B,B)", "B").vars("x y", "B");
    let typed = typed.eq("f(a,a) -> a").eq("f(b,a) -> a").eq("f(x,y) -> b");
    assert_eq!(sequentiality(&typed), (vec![1], true));
}

#[test]
fn nedjah_table_1_closes_to_5_patterns_with_10_rows() {
    let spec = untyped(&["_ a _", "_ _ a", "_ g(_,_) g(_,_)"]);
    let (program, f) = (&spec.program, spec.op("f"));
    let budget = &mut Budget::new(1 << 20);
    let closure = Closure::of(&program.signature, f, &patterns(program, f), budget).unwrap();
    let printer = Printer::new(&program.signature, Notation::Prefix);
    let shown =
        closure.patterns.iter().map(|it| (printer.print(&it.term), it.equation, it.is_added));
    let expected = [
        ("f(_,a,_)", 0, false),
        ("f(_,a,a)", 0, true),
        ("f(_,_,a)", 1, false),
        ("f(_,g(_,_),a)", 1, true),
        ("f(_,g(_,_),g(_,_))", 2, false),
    ];
    assert_eq!(shown.collect::<Vec<_>>(), expected.map(|it| (it.0.to_owned(), it.1, it.2)));
    let cell = |(head, entry): &(Option<Head>, Entry)| {
        let symbol = match head {
            Some(Head::Op(op)) => &*program.signature.op(*op).name,
            _ => "ω",
        };
        match *entry {
            Entry::Accept(row) => format!("{symbol}:{row}"),
            Entry::Reduce(closed) => format!("{symbol}:r{}", closure.patterns[closed].equation + 1),
        }
    };
    let rows = closure.rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(" "));
    assert_eq!(
        rows.collect::<Vec<_>>().join(" | "),
        "f:1 | ω:2 | a:3 ω:4 g:5 | ω:r1 a:r1 | a:r2 | ω:6 | ω:7 | a:r2 g:8 | ω:9 | ω:r3"
    );
}
