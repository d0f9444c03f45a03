//! The table engine's loop. It keeps its state in locals, and leaves for whatever is rare.

use rewright_terms::Builtin;

use super::{Address, Instruction, Slot, Span, node_key};
use crate::builtins::apply_to_words;
use crate::form::FunctionId;
use crate::value::{Header, Value};
use crate::{Halt, Machine};

/// Why the machine has control again.
pub(crate) enum Event {
    /// The outermost call has returned.
    Done(Value),
    /// A function is called, with the machine's `arguments`, that is not ready or needs a poll.
    Enter(FunctionId),
}

/// Why the loop stopped at an instruction.
enum Pause {
    Event(Event),
    Builtin { to: Slot, builtin: Builtin, left: Value, right: Value },
    Compare { left: Value, right: Value, otherwise: Address },
    Poll { saved: Span },
    Routine { routine: crate::form::RoutineId },
}

impl Machine {
    /// Runs the function at `address` on the machine's `arguments`.
    pub(crate) fn interpret(&mut self, address: Address) -> Result<Event, Halt> {
        self.table.banks[0][1..=self.arguments.len()].copy_from_slice(&self.arguments);
        let mut pc = address as usize;
        loop {
            match self.run_table(&mut pc) {
                Pause::Event(event) => return Ok(event),
                Pause::Builtin { to, builtin, left, right } => {
                    self.table.banks[0][to as usize] = self.apply_builtin(builtin, left, right)?;
                }
                Pause::Compare { left, right, otherwise } => {
                    if !self.are_equal(left, right) {
                        pc = otherwise as usize;
                    }
                }
                Pause::Poll { saved } => {
                    self.arguments.clear();
                    self.poll()?;
                    self.restore(saved);
                }
                Pause::Routine { routine } => {
                    let has_succeeded = self.run_routine(routine)?;
                    let Instruction::Results { results, saved, otherwise } = self.table.code[pc]
                    else {
                        unreachable!("`Results` follows each `Routine`")
                    };
                    self.restore(saved);
                    pc = if has_succeeded { pc + 1 } else { otherwise as usize };
                    if has_succeeded {
                        for (&slot, &value) in
                            self.table.slots[results.range()].iter().zip(&self.arguments)
                        {
                            self.table.banks[0][slot as usize] = value;
                        }
                    }
                }
            }
        }
    }

    #[inline]
    fn restore(&mut self, saved: Span) {
        for &slot in self.table.slots[saved.range()].iter().rev() {
            self.table.banks[0][slot as usize] = self.stack.pop();
        }
    }

    fn run_table(&mut self, resume: &mut usize) -> Pause {
        let table = &mut self.table;
        let (code, sources, slots, pairs) =
            (&table.code[..], &table.sources[..], &table.slots[..], &table.pairs[..]);
        let [first, second] = &mut table.banks;
        let first_address = first.as_ptr();
        let (mut bank, mut other) = (&mut first[..], &mut second[..]);
        let (heap, mut heap_top) = (&mut self.heap.words[..], self.heap.top);
        let (stack, mut stack_top) = (&mut self.stack.words[..], self.stack.top);
        let (entries, constants) = (&mut self.functions.entries[..], &mut self.constants[..]);
        let (mut pc, mut fuel) = (*resume, self.meter.fuel);

        macro_rules! save {
            ($saved:expr) => {
                for &slot in &slots[$saved.range()] {
                    stack[stack_top] = bank[slot as usize];
                    stack_top += 1;
                }
            };
        }
        macro_rules! unpack {
            ($node:expr, $loads:expr) => {
                for &(to, offset) in &pairs[$loads.range()] {
                    bank[to as usize] = heap[$node.word() + offset as usize];
                }
            };
        }
        macro_rules! pass_out {
            ($args:expr) => {
                self.arguments.clear();
                self.arguments
                    .extend(sources[$args.range()].iter().map(|source| source.read(bank)));
            };
        }
        macro_rules! enter {
            ($function:expr, $args:expr) => {
                let entry = &mut entries[$function.index()];
                if fuel < 0 || entry.countdown == 0 {
                    pass_out!($args);
                    break Pause::Event(Event::Enter($function));
                }
                entry.countdown -= 1;
                let mut slot = 0;
                for source in &sources[$args.range()] {
                    slot += 1;
                    other[slot] = source.read(bank);
                }
                std::mem::swap(&mut bank, &mut other);
                pc = entry.address as usize;
            };
        }

        let pause = loop {
            let instruction = &code[pc];
            pc += 1;
            match *instruction {
                Instruction::Move { to, from } => bank[to as usize] = from.read(bank),
                Instruction::Unpack { node, loads } => {
                    let node = bank[node as usize];
                    unpack!(node, loads);
                }
                Instruction::Build { to, words } => {
                    let node = Value::node_at(heap_top);
                    for source in &sources[words.range()] {
                        heap[heap_top] = source.read(bank);
                        heap_top += 1;
                    }
                    bank[to as usize] = node;
                }
                Instruction::Raise { to, from, ground, header } => {
                    let below = from.read(bank);
                    bank[to as usize] = below.raised(ground).unwrap_or_else(|| {
                        heap[heap_top..heap_top + 2].copy_from_slice(&[header, below]);
                        heap_top += 2;
                        Value::node_at(heap_top - 2)
                    });
                }
                Instruction::Builtin { to, builtin, left, right } => {
                    let (left, right) = (left.read(bank), right.read(bank));
                    match apply_to_words(builtin, left, right) {
                        Some(value) => bank[to as usize] = value,
                        None => break Pause::Builtin { to, builtin, left, right },
                    }
                }
                Instruction::Call { function, args, saved } => {
                    save!(saved);
                    stack[stack_top] = Value::from_index(pc);
                    stack_top += 1;
                    enter!(function, args);
                }
                Instruction::TailCall { function, args } => {
                    enter!(function, args);
                }
                Instruction::Return(value) => {
                    let value = value.read(bank);
                    stack_top -= 1;
                    pc = stack[stack_top].index();
                    let Instruction::Resume { to, saved } = code[pc] else {
                        break Pause::Event(Event::Done(value));
                    };
                    pc += 1;
                    for &slot in slots[saved.range()].iter().rev() {
                        stack_top -= 1;
                        bank[slot as usize] = stack[stack_top];
                    }
                    bank[to as usize] = value;
                }
                Instruction::Recall { to, function } => {
                    if constants[function.index()] != Value::NULL {
                        bank[to as usize] = constants[function.index()];
                        pc += 3;
                    }
                }
                Instruction::Remember { from, function } => {
                    constants[function.index()] = bank[from as usize]
                }
                Instruction::Burn { fuel: burnt, site } => {
                    fuel -= burnt;
                    self.meter.recent.record(site);
                }
                Instruction::Poll { fuel: burnt, saved } => {
                    fuel -= burnt;
                    if fuel < 0 {
                        save!(saved);
                        break Pause::Poll { saved };
                    }
                }
                Instruction::Jump(target) => pc = target as usize,
                Instruction::Switch { on, cases, default } => {
                    let value = bank[on as usize];
                    let key = if value.is_node() {
                        node_key(Header(heap[value.word()]).symbol())
                    } else {
                        value.0
                    };
                    pc = find_case(&pairs[cases.range()], key).unwrap_or(default) as usize;
                    if let Instruction::Unpack { node, loads } = code[pc] {
                        let node = bank[node as usize];
                        unpack!(node, loads);
                        pc += 1;
                    }
                }
                Instruction::Lower { to, from, ground, then } => {
                    if let Some(below) = bank[from as usize].lowered(ground) {
                        bank[to as usize] = below;
                        pc = then as usize;
                    }
                }
                Instruction::IfEqual { left, right, otherwise } => {
                    let (left, right) = (left.read(bank), right.read(bank));
                    if left != right {
                        if left.is_node() && right.is_node() {
                            break Pause::Compare { left, right, otherwise };
                        }
                        pc = otherwise as usize;
                    }
                }
                Instruction::Routine { routine, args, saved } => {
                    save!(saved);
                    pass_out!(args);
                    break Pause::Routine { routine };
                }
                Instruction::Resume { .. } | Instruction::Results { .. } | Instruction::Done => {
                    unreachable!("only a return comes here")
                }
            }
        };
        if bank.as_ptr() != first_address {
            table.banks.swap(0, 1);
        }
        (self.heap.top, self.stack.top, self.meter.fuel, *resume) = (heap_top, stack_top, fuel, pc);
        pause
    }
}

#[inline(always)]
fn find_case(cases: &[(u32, Address)], key: u32) -> Option<Address> {
    if cases.len() <= 8 {
        return cases.iter().find(|case| case.0 == key).map(|case| case.1);
    }
    cases.binary_search_by_key(&key, |case| case.0).ok().map(|place| cases[place].1)
}
