//! Random machines against a shortest-path search over plain rewriting.

use rewright_terms::Verdict;
use rewright_testkit::{Rng, for_seeds, ground_terms};

use super::*;

/// A term that uses up some of `variables`, each at most once.
fn random_side(
    rng: &mut Rng,
    depth: u32,
    variables: &mut Vec<&'static str>,
    is_root: bool,
) -> String {
    if !is_root
        && rng.u8(..3) > 0
        && let Some(variable) = variables.pop()
    {
        return variable.to_owned();
    }
    let mut arg = |rng: &mut Rng| random_side(rng, depth - 1, variables, false);
    match rng.u8(if is_root && depth > 0 {
        0..8
    } else if depth > 0 {
        0..5
    } else {
        0..3
    }) {
        0..3 => rng.choice(["a", "b", "r", "r", "s"]).unwrap().to_owned(),
        3 | 5 => format!("f({})", arg(rng)),
        choice => format!("{}({},{})", if choice == 7 { "h" } else { "g" }, arg(rng), arg(rng)),
    }
}

pub(crate) fn random_machine(rng: &mut Rng, is_typed: bool) -> Fixture {
    let mut rules =
        vec![format!("a -> r @ {}", rng.u8(..3)), format!("g(r,r) -> r @ {}", rng.u8(..4))];
    for _ in 0..rng.usize(2..8) {
        let cost =
            if rng.u8(..12) == 0 { format!("0,{}", rng.u8(..3)) } else { rng.u8(..4).to_string() };
        let all =
            if rng.u8(..3) > 0 { Vec::new() } else { vec![if is_typed { "e" } else { "y" }, "x"] };
        let mut unused = all.clone();
        let left = random_side(rng, 2, &mut unused, true);
        let mut bound: Vec<_> = all.into_iter().filter(|name| !unused.contains(name)).collect();
        rng.shuffle(&mut bound);
        let right = match bound.is_empty() && rng.u8(..8) > 0 {
            true => rng.choice(["r", "r", "s", "s", "a"]).unwrap().to_owned(),
            false => {
                let is_root = rng.bool();
                random_side(rng, 1, &mut bound, is_root)
            }
        };
        rules.push(format!("{left} -> {right} @ {cost}"));
    }
    let spec = signature("a b f(T) g(T,T)", "r s h(T,T)")
        .language("L", "T", "b f(L) g(a,T)")
        .typed("e", "L");
    Fixture::new(spec, "r", &rules.join(";"))
}

fn small_trees(fixture: &Fixture) -> Vec<Term> {
    ground_terms(&fixture.spec.program.signature, fixture.machine.sort, 2)
}

#[test]
fn every_way_to_select_finds_the_least_cost() {
    let mut compared = [0; 3];
    for_seeds(80, |rng| {
        let is_typed = rng.bool();
        let mut fixture = random_machine(rng, is_typed);
        if rng.u8(..4) == 0 {
            fixture = fixture.within("L");
        }
        let (program, machine, grammar) =
            (&fixture.spec.program, &fixture.machine, fixture.grammar());
        let tables = Tables::build(program, machine, &grammar, 1, &mut Budget::new(20_000));
        let mut on_demand = Selector::new(program, machine, &grammar, 1);
        let mut by_tables = Selector::new(program, machine, &grammar, 1);
        tables.iter().for_each(|tables| by_tables.use_tables(tables, &mut budget()));
        let trees = small_trees(&fixture);
        for tree in (0..8).map(|_| rng.choice(&trees).unwrap()) {
            let Ok(expected) = fixture.shortest_path(tree, &machine.goal) else { continue };
            let searched = reach(program, machine, tree, &machine.goal, 1, &mut Budget::new(5_000));
            let mut found = vec![(0, searched)];
            if grammar.is_finite() {
                found.push((1, on_demand.select(tree, &mut budget())));
                found.extend(tables.is_ok().then(|| (2, by_tables.select(tree, &mut budget()))));
            }
            for (way, derivation) in found {
                let Ok(derivation) = derivation else { continue };
                assert_eq!(
                    derivation.as_ref().map(|it| it.cost),
                    expected,
                    "way {way} on {}",
                    fixture.spec.show(tree)
                );
                derivation.inspect(|derivation| drop(fixture.replay(tree, derivation)));
                compared[way] += 1;
            }
        }
    });
    assert!(compared.iter().all(|&count| count > 200), "{compared:?}");
}

#[test]
fn findings_agree_with_selection() {
    let mut seen = [0; 3];
    for_seeds(100, |rng| {
        let mut fixture = random_machine(rng, false);
        if rng.u8(..3) == 0 {
            fixture = fixture.within("L");
        }
        let (program, machine, grammar) =
            (&fixture.spec.program, &fixture.machine, fixture.grammar());
        let findings = check(program, machine, &grammar, &mut Budget::new(40_000));
        if findings.class.is_reduction_system {
            assert!(grammar.is_finite() && !matches!(findings.class.finite, Verdict::Refuted(_)));
        }
        if matches!(findings.class.finite, Verdict::Refuted(_)) {
            assert!(!grammar.is_finite());
        }
        let Ok(blocks) = findings.blocks else { return };
        assert!(blocks.iter().all(|block| !matches!(
            fixture.shortest_path(&block.tree, &machine.goal),
            Ok(Some(_))
        )));
        if !grammar.is_finite() {
            return;
        }
        let input = crate::grammar::input_of(machine)
            .automaton(program, &grammar.alphabet, &mut budget())
            .unwrap();
        let is_input = |tree: &Term| *input.label(input.run(tree, machine.sort));
        let mut selector = Selector::new(program, machine, &grammar, 1);
        let mut select = |tree: &Term| selector.select(tree, &mut budget()).unwrap();
        assert!(blocks.iter().all(|block| is_input(&block.tree) && select(&block.tree).is_none()));
        let smallest = blocks.first().map_or(usize::MAX, |block| block.tree.size());
        for tree in small_trees(&fixture).iter().filter(|tree| is_input(tree)) {
            let Some(derivation) = select(tree) else {
                assert!(tree.size() >= smallest, "{} blocks", fixture.spec.show(tree));
                continue;
            };
            let is_unused = |rule| findings.unused.iter().any(|unused| unused.rule == rule);
            assert!(!derivation.steps.iter().any(|(_, step)| is_unused(step.rule)));
        }
        if let Err(NoTables::Unbounded(drift)) = &findings.tables {
            let mut gap = |rounds| {
                let tree = drift.tree(rounds);
                let nodes = Nodes::of(&tree);
                let state = selector.state(&nodes, nodes.root());
                let cost =
                    |shown: &Shown| state.iter().find(|node| node.pattern == *shown).unwrap().cost;
                cost(&drift.dear) - drift.cheap.as_ref().map_or(Weight::ZERO, cost)
            };
            assert_eq!(gap(40) - gap(39), drift.growth.1 - drift.growth.0);
            assert!(drift.growth.1 > drift.growth.0);
            seen[0] += 1;
        }
        seen[1] += blocks.len();
        seen[2] += findings.unused.len();
    });
    assert!(seen.iter().all(|&count| count > 5), "{seen:?}");
}
