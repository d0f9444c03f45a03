//! What a strategy applies to its own subject.

use rustc_hash::FxHashSet;

use crate::{Name, Program, SortId, Strategy};

/// The sorts that a strategy is written for: those of the rules it applies. A strategy with a
/// traversal or without rules is written for any sort, which is `None`.
pub fn subject_sorts(program: &Program, strategy: &Strategy) -> Vec<Option<SortId>> {
    let mut sorts = Vec::new();
    for part in reachable(program, strategy) {
        match part {
            Strategy::Rule(name) => {
                for rule in program.rules.get(name).into_iter().flatten() {
                    let sort = Some(program.signature.sort_of(&rule.left, &rule.variables));
                    if !sorts.contains(&sort) {
                        sorts.push(sort);
                    }
                }
            }
            Strategy::One(_)
            | Strategy::All(_)
            | Strategy::TopDown(_)
            | Strategy::BottomUp(_)
            | Strategy::Innermost(_) => return vec![None],
            _ => {}
        }
    }
    if sorts.is_empty() { vec![None] } else { sorts }
}

/// A strategy and all that it is made of, also through definitions but not through conditions.
pub fn reachable<'a>(
    program: &'a Program,
    strategy: &'a Strategy,
) -> impl Iterator<Item = &'a Strategy> {
    let mut seen = FxHashSet::default();
    let mut pending = vec![strategy];
    std::iter::from_fn(move || {
        let strategy = pending.pop()?;
        if let Strategy::Call(name, _) = strategy
            && seen.insert(name)
        {
            pending.extend(program.strategies.get(name).map(|it| &it.body));
        }
        pending.extend(strategy.parts().iter().rev());
        Some(strategy)
    })
}

/// The calls by which a named strategy comes back to itself before it does anything else. The
/// last one is to itself.
pub fn left_recursion<'a>(program: &'a Program, name: &Name) -> Option<Vec<&'a Name>> {
    let mut calls = Vec::new();
    let mut seen = FxHashSet::default();
    let mut strategy = &program.strategies.get(name)?.body;
    loop {
        strategy = match strategy {
            Strategy::Call(callee, _) if seen.insert(callee) => {
                calls.push(callee);
                if callee == name {
                    return Some(calls);
                }
                &program.strategies.get(callee)?.body
            }
            Strategy::Sequence(parts) | Strategy::Choice(_, parts) => parts.first()?,
            Strategy::Repeat(part)
            | Strategy::Try(part)
            | Strategy::Not(part)
            | Strategy::TopDown(part) => part,
            _ => return None,
        };
    }
}
