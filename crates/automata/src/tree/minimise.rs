//! Merges the states that no context tells apart, by Moore's refinement.

use std::hash::Hash;
use std::sync::Arc;

use indexmap::IndexSet;
use rewright_terms::{Budget, Undecided};
use rustc_hash::FxBuildHasher;

use super::{Fold, Table, TreeAutomaton, TreeState};

impl<Label: Clone + Eq + Hash> TreeAutomaton<Label> {
    /// The automaton with the fewest states and classes that gives every term the same label.
    pub fn minimise(&self, budget: &mut Budget) -> Result<TreeAutomaton<Label>, Undecided> {
        let mut blocks = number(self.sorts.iter().zip(&self.labels));
        loop {
            let mut refined = blocks.clone();
            for (symbol, table) in self.tables() {
                for (argument, fold) in table.folds.iter().enumerate() {
                    if fold.members.len() == 1 {
                        continue;
                    }
                    budget.spend((table.targets.len() + blocks.len()) as u64 / 8 + 1)?;
                    let rows = rows(table, argument, &blocks);
                    let sort = self.alphabet[symbol].arguments[argument];
                    let row_of = |state: usize| {
                        (self.sorts[state] == sort).then(|| rows[fold.class_of[state] as usize])
                    };
                    refined =
                        number((0..blocks.len()).map(|state| (refined[state], row_of(state))));
                }
            }
            if refined == blocks {
                return Ok(self.quotient(&blocks));
            }
            blocks = refined;
        }
    }

    fn quotient(&self, blocks: &[u32]) -> TreeAutomaton<Label> {
        let kept = firsts(blocks);
        let mut shared: IndexSet<Arc<Fold>, FxBuildHasher> = IndexSet::default();
        let mut tables = Vec::new();
        for (symbol, table) in self.tables() {
            let mut folds = Vec::new();
            for (argument, old) in table.folds.iter().enumerate() {
                let rows = rows(table, argument, blocks);
                let members = vec![Vec::new(); firsts(&rows).len()];
                let mut fold = Fold { class_of: vec![0; kept.len()], members };
                for (block, &state) in kept.iter().enumerate() {
                    if self.sorts[state] == self.alphabet[symbol].arguments[argument] {
                        let class = rows[old.class_of[state] as usize];
                        fold.class_of[block] = class;
                        fold.members[class as usize].push(TreeState(block as u32));
                    }
                }
                let (index, _) = shared.insert_full(Arc::new(fold));
                folds.push(shared[index].clone());
            }
            let size = folds.iter().map(|fold| fold.members.len()).product();
            let mut new = Table { folds, targets: vec![TreeState(0); size] };
            let target = |(children, _): (Vec<&[TreeState]>, _)| {
                let children =
                    children.iter().map(|class| TreeState(kept[class[0].index()] as u32));
                TreeState(blocks[table.target(children).index()])
            };
            new.targets = new.entries().map(target).collect();
            tables.push(new);
        }
        TreeAutomaton {
            alphabet: self.alphabet.clone(),
            sorts: kept.iter().map(|&state| self.sorts[state]).collect(),
            labels: kept.iter().map(|&state| self.labels[state].clone()).collect(),
            tables,
        }
    }
}

/// Numbers the classes of an argument by the blocks that they lead to.
fn rows(table: &Table, argument: usize, blocks: &[u32]) -> Vec<u32> {
    let count = table.folds[argument].members.len();
    let stride: usize = table.folds[argument + 1..].iter().map(|fold| fold.members.len()).product();
    let mut rows = vec![Vec::new(); count];
    for (index, run) in table.targets.chunks(stride).enumerate() {
        rows[index % count].extend(run.iter().map(|target| blocks[target.index()]));
    }
    number(rows)
}

/// Gives equal keys equal numbers, in the order of first occurrence.
fn number<Key: Eq + Hash>(keys: impl IntoIterator<Item = Key>) -> Vec<u32> {
    let mut seen: IndexSet<Key, FxBuildHasher> = IndexSet::default();
    keys.into_iter().map(|key| seen.insert_full(key).0 as u32).collect()
}

/// Where each number of such a numbering first occurs.
fn firsts(numbers: &[u32]) -> Vec<usize> {
    let mut firsts = Vec::new();
    for (index, &number) in numbers.iter().enumerate() {
        if number as usize == firsts.len() {
            firsts.push(index);
        }
    }
    firsts
}
