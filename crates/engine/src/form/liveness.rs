//! Which registers are still needed: drops dead steps, and tells calls what to save.

use super::{Block, Exit, Function, Operand, Reg, Step};

/// A sorted set. Functions have many registers, few of which are live at once.
#[derive(Clone, Default, PartialEq)]
struct Live(Vec<Reg>);

/// Gives the registers that are live where each block starts.
pub(super) fn apply(function: &mut Function) -> Vec<Vec<Reg>> {
    let order = function.order();
    let mut live_in = vec![Live::default(); function.blocks.len()];
    let mut is_passed = vec![false; function.blocks.len()];
    let mut loops = false;
    for id in &order {
        is_passed[id.index()] = true;
        loops |= function.blocks[id.index()].exit.successors().any(|next| is_passed[next.index()]);
    }
    // Without a loop one pass is exact. With one, steps may go only once nothing changes.
    let mut is_last = !loops;
    loop {
        let mut has_changed = false;
        for id in order.iter().rev() {
            let live = transfer(&mut function.blocks[id.index()], &live_in, is_last);
            has_changed |= live != live_in[id.index()];
            live_in[id.index()] = live;
        }
        if is_last {
            return live_in.into_iter().map(|live| live.0).collect();
        }
        is_last = !has_changed;
    }
}

fn transfer(block: &mut Block, live_in: &[Live], drops_dead_steps: bool) -> Live {
    let mut live = before_exit(&mut block.exit, live_in);
    block.steps.reverse();
    block.steps.retain_mut(|step| before_step(step, &mut live) || !drops_dead_steps);
    block.steps.reverse();
    live
}

fn before_exit(exit: &mut Exit, live_in: &[Live]) -> Live {
    // These are set on the way to the first successor only.
    let defined = match exit {
        Exit::Lower { to, .. } => vec![*to],
        Exit::Routine { results, .. } => results.clone(),
        _ => Vec::new(),
    };
    let mut live = Live::default();
    for (index, next) in exit.successors().enumerate() {
        let is_defined = |reg| index == 0 && defined.contains(reg);
        live.0.extend(live_in[next.index()].0.iter().filter(|reg| !is_defined(reg)));
    }
    live.0.sort_unstable();
    live.0.dedup();
    match exit {
        Exit::Jump(_) => {}
        Exit::Switch { on: reg, .. } | Exit::Lower { from: reg, .. } => live.add(&[(*reg).into()]),
        Exit::IfEqual { left, right, .. } => live.add(&[*left, *right]),
        Exit::Routine { args, saved, .. } => {
            saved.iter_mut().for_each(|saved| saved.clone_from(&live.0));
            live.add(args);
        }
        Exit::Return(value) => live.add(&[*value]),
        Exit::TailCall { args, .. } => live.add(args),
    }
    live
}

/// Moves `live` from after a step to before it, and tells whether the step is needed.
fn before_step(step: &mut Step, live: &mut Live) -> bool {
    let mut define = |to: Reg, inputs: &[Operand]| {
        let is_needed = live.remove(to);
        if is_needed {
            live.add(inputs);
        }
        is_needed
    };
    match step {
        Step::Move { to, from } | Step::Raise { to, from, .. } => return define(*to, &[*from]),
        Step::Field { to, node, .. } => return define(*to, &[(*node).into()]),
        Step::Build { to, args, .. } => return define(*to, args),
        Step::Builtin { to, left, right, .. } => {
            live.remove(*to);
            live.add(&[*left, *right]);
        }
        Step::Call { to, args, saved, .. } => {
            live.remove(*to);
            saved.clone_from(&live.0);
            live.add(args);
        }
        Step::Constant { to, saved, .. } => {
            live.remove(*to);
            saved.clone_from(&live.0);
        }
        Step::Poll { saved } => saved.clone_from(&live.0),
        Step::Burn { .. } => {}
    }
    true
}

impl Live {
    fn add(&mut self, operands: &[Operand]) {
        for operand in operands {
            if let Operand::Reg(reg) = operand
                && let Err(place) = self.0.binary_search(reg)
            {
                self.0.insert(place, *reg);
            }
        }
    }

    fn remove(&mut self, reg: Reg) -> bool {
        self.0.binary_search(&reg).map(|place| self.0.remove(place)).is_ok()
    }
}
