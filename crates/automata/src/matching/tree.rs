//! An automaton without the sharing of states.

use rewright_terms::IBig;

use super::{Automaton, StateId};

impl Automaton {
    /// The number of states as a tree, which may be exponential.
    pub fn tree_size(&self) -> IBig {
        let mut sizes = vec![IBig::ONE; self.states.len()];
        for (index, state) in self.states.iter().enumerate().rev() {
            sizes[index] =
                state.action.targets().fold(IBig::ONE, |sum, id| sum + &sizes[id.index()]);
        }
        sizes.swap_remove(0)
    }

    /// The tree, unless it has more than `max_states`.
    pub fn unfold(&self, max_states: usize) -> Option<Automaton> {
        if self.tree_size() > IBig::from(max_states) {
            return None;
        }
        let mut originals = vec![Automaton::START];
        let mut states = Vec::new();
        while let Some(&original) = originals.get(states.len()) {
            let mut state = self.state(original).clone();
            for target in state.action.targets_mut() {
                originals.push(*target);
                *target = StateId(originals.len() as u32 - 1);
            }
            states.push(state);
        }
        Some(Automaton { states, positions: self.positions.clone(), backtracks: self.backtracks })
    }
}
