//! The table engine's instructions, and their encoding from the compiled form.

mod run;

use rewright_terms::Builtin;
pub(crate) use run::Event;

use crate::form::{
    BlockId, Case, Exit, Function, FunctionId, Operand, Reg, RoutineId, SiteId, Step,
};
use crate::value::{Header, Symbol, Value};

/// The instructions of all functions compiled so far, and the registers that they run on.
pub(crate) struct Table {
    code: Vec<Instruction>,
    sources: Vec<Source>,
    slots: Vec<Slot>,
    /// The cases of switches as key and target, and the loads of unpacks as slot and offset.
    pairs: Vec<(u32, u32)>,
    /// A call copies its arguments to the other bank, and the two change places.
    banks: [Vec<Value>; 2],
}

/// An index into a bank. Slot 0 holds zero, and the registers follow.
type Slot = u32;
type Address = u32;

/// An operand without a branch: the value in a slot, or-ed with fixed bits.
#[derive(Clone, Copy)]
struct Source {
    slot: Slot,
    bits: u32,
}

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
enum Instruction {
    Move {
        to: Slot,
        from: Source,
    },
    Unpack {
        node: Slot,
        loads: Span,
    },
    /// The sources include the header.
    Build {
        to: Slot,
        words: Span,
    },
    Raise {
        to: Slot,
        from: Source,
        ground: Value,
        header: Value,
    },
    Builtin {
        to: Slot,
        builtin: Builtin,
        left: Source,
        right: Source,
    },
    /// A `Resume` follows.
    Call {
        function: FunctionId,
        args: Span,
        saved: Span,
    },
    Resume {
        to: Slot,
        saved: Span,
    },
    /// Skips the `Call`, `Resume` and `Remember` that follow, if the constant is known.
    Recall {
        to: Slot,
        function: FunctionId,
    },
    Remember {
        from: Slot,
        function: FunctionId,
    },
    Burn {
        fuel: i64,
        site: SiteId,
    },
    /// Burns fuel, and polls if there is none left.
    Poll {
        fuel: i64,
        saved: Span,
    },
    Jump(Address),
    /// The cases are sorted by key.
    Switch {
        on: Slot,
        cases: Span,
        default: Address,
    },
    Lower {
        to: Slot,
        from: Slot,
        ground: Value,
        then: Address,
    },
    IfEqual {
        left: Source,
        right: Source,
        otherwise: Address,
    },
    Routine {
        routine: RoutineId,
        args: Span,
        saved: Span,
    },
    /// Follows a `Routine`, and takes its results.
    Results {
        results: Span,
        saved: Span,
        otherwise: Address,
    },
    Return(Source),
    TailCall {
        function: FunctionId,
        args: Span,
    },
    /// Where the outermost call returns to.
    Done,
}

impl Default for Table {
    fn default() -> Table {
        Table {
            code: vec![Instruction::Done, Instruction::Return(Source::of(Reg(0).into()))],
            sources: Vec::new(),
            slots: Vec::new(),
            pairs: Vec::new(),
            banks: [vec![Value::NULL; 2], vec![Value::NULL; 2]],
        }
    }
}

impl Table {
    /// The return address of the outermost call.
    pub const DONE: Value = Value::from_index(0);
    /// A function that returns its argument.
    pub const IDENTITY: Address = 1;

    /// Encodes a function, and returns where it starts.
    pub fn add(&mut self, function: &Function) -> Address {
        self.reserve_slots(function.registers);
        let start = self.code.len();
        let mut order = function.order();
        order.sort_by_key(|block| function.blocks[block.index()].is_cold);
        // Targets are block numbers until all addresses are known.
        let mut addresses = vec![0; function.blocks.len()];
        for (place, id) in order.iter().enumerate() {
            let block = &function.blocks[id.index()];
            addresses[id.index()] = self.code.len() as Address;
            let block_start = self.code.len();
            block.steps.iter().for_each(|step| self.add_step(step, block_start));
            let next = self.add_exit(&block.exit);
            if let Some(next) = next.filter(|next| order.get(place + 1) != Some(next)) {
                self.code.push(Instruction::Jump(next.0));
            }
        }
        for instruction in &mut self.code[start..] {
            if let Instruction::Switch { cases, .. } = instruction {
                self.pairs[cases.range()]
                    .iter_mut()
                    .for_each(|case| case.1 = addresses[case.1 as usize]);
            }
            if let Instruction::Jump(target)
            | Instruction::Switch { default: target, .. }
            | Instruction::Lower { then: target, .. }
            | Instruction::IfEqual { otherwise: target, .. }
            | Instruction::Results { otherwise: target, .. } = instruction
            {
                *target = addresses[*target as usize];
            }
        }
        start as Address
    }

    fn add_step(&mut self, step: &Step, block_start: usize) {
        let last = self.code[block_start..].last().copied();
        let instruction = match *step {
            Step::Move { to, from } => Instruction::Move { to: slot(to), from: Source::of(from) },
            Step::Field { to, node, offset } => {
                let mut loads = Span::push(&mut self.pairs, [(slot(to), offset)]);
                if let Some(Instruction::Unpack { node: same, loads: earlier }) = last
                    && same == slot(node)
                {
                    self.code.pop();
                    loads.start = earlier.start;
                }
                Instruction::Unpack { node: slot(node), loads }
            }
            Step::Build { to, symbol, ref args } => {
                let words = Header::words(symbol, args.len())
                    .map(Operand::Fixed)
                    .chain(args.iter().copied());
                Instruction::Build {
                    to: slot(to),
                    words: Span::push(&mut self.sources, words.map(Source::of)),
                }
            }
            Step::Raise { to, from, ground, symbol } => {
                let header = Header::new(symbol, 1).0;
                Instruction::Raise { to: slot(to), from: Source::of(from), ground, header }
            }
            Step::Builtin { to, builtin, left, right } => Instruction::Builtin {
                to: slot(to),
                builtin,
                left: Source::of(left),
                right: Source::of(right),
            },
            Step::Call { to, function, ref args, ref saved } => {
                return self.add_call(to, function, args, saved);
            }
            Step::Constant { to, function, ref saved } => {
                self.code.push(Instruction::Recall { to: slot(to), function });
                self.add_call(to, function, &[], saved);
                Instruction::Remember { from: slot(to), function }
            }
            Step::Burn { fuel, site } => {
                Instruction::Burn { fuel, site: site.unwrap_or(SiteId::NONE) }
            }
            Step::Poll { ref saved } => {
                let mut fuel = 0;
                if let Some(Instruction::Burn { fuel: burnt, site: SiteId::NONE }) = last {
                    self.code.pop();
                    fuel = burnt;
                }
                Instruction::Poll { fuel, saved: self.add_slots(saved) }
            }
        };
        self.code.push(instruction);
    }

    fn add_call(&mut self, to: Reg, function: FunctionId, args: &[Operand], saved: &[Reg]) {
        let (args, saved) = (self.add_sources(args), self.add_slots(saved));
        self.code.extend([
            Instruction::Call { function, args, saved },
            Instruction::Resume { to: slot(to), saved },
        ]);
    }

    /// Returns the block that the exit falls through to.
    fn add_exit(&mut self, exit: &Exit) -> Option<BlockId> {
        let (instruction, next) = match *exit {
            Exit::Jump(next) => return Some(next),
            Exit::Switch { on, ref cases, default } => {
                let cases = Span::push(
                    &mut self.pairs,
                    cases.iter().map(|&(case, target)| (key(case), target.0)),
                );
                self.pairs[cases.range()].sort_unstable();
                (Instruction::Switch { on: slot(on), cases, default: default.0 }, None)
            }
            Exit::Lower { to, from, ground, then, otherwise } => (
                Instruction::Lower { to: slot(to), from: slot(from), ground, then: then.0 },
                Some(otherwise),
            ),
            Exit::IfEqual { left, right, then, otherwise } => {
                let (left, right) = (Source::of(left), Source::of(right));
                (Instruction::IfEqual { left, right, otherwise: otherwise.0 }, Some(then))
            }
            Exit::Routine { routine, ref args, ref results, ref saved, then, otherwise } => {
                let (args, saved) =
                    (self.add_sources(args), self.add_slots(saved.as_deref().unwrap_or(&[])));
                self.code.push(Instruction::Routine { routine, args, saved });
                let results = self.add_slots(results);
                (
                    Instruction::Results { results, saved, otherwise: otherwise.unwrap_or(then).0 },
                    Some(then),
                )
            }
            Exit::Return(value) => (Instruction::Return(Source::of(value)), None),
            Exit::TailCall { function, ref args } => {
                (Instruction::TailCall { function, args: self.add_sources(args) }, None)
            }
        };
        self.code.push(instruction);
        next
    }

    fn add_sources(&mut self, operands: &[Operand]) -> Span {
        self.reserve_slots(operands.len());
        Span::push(&mut self.sources, operands.iter().copied().map(Source::of))
    }

    fn add_slots(&mut self, registers: &[Reg]) -> Span {
        Span::push(&mut self.slots, registers.iter().copied().map(slot))
    }

    fn reserve_slots(&mut self, registers: usize) {
        for bank in &mut self.banks {
            bank.resize(bank.len().max(registers + 1), Value::NULL);
        }
    }
}

fn slot(reg: Reg) -> Slot {
    reg.0 + 1
}

fn key(case: Case) -> u32 {
    match case {
        Case::Word(value) => value.0,
        Case::Node(symbol) => node_key(symbol),
    }
}

/// It has the tag of a node, so it equals no word that a case can name.
fn node_key(symbol: Symbol) -> u32 {
    Value::node_at(symbol.index()).0
}

impl Source {
    fn of(operand: Operand) -> Source {
        match operand {
            Operand::Reg(reg) => Source { slot: slot(reg), bits: 0 },
            Operand::Fixed(value) => Source { slot: 0, bits: value.0 },
        }
    }

    #[inline(always)]
    fn read(self, bank: &[Value]) -> Value {
        Value(bank[self.slot as usize].0 | self.bits)
    }
}

impl Span {
    fn push<T>(pool: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Span {
        let start = pool.len() as u32;
        pool.extend(items);
        Span { start, end: pool.len() as u32 }
    }

    #[inline(always)]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}
