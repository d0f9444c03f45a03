//! Tables of results, for functions whose arguments have few likely values.
//!
//! The branches of a function on bits, digits or truth values follow the data, so the processor
//! mispredicts them. One load does not. The same goes for patterns that count storeys of a tower.

use std::rc::Rc;

use rewright_terms::SortId;

use crate::Machine;
use crate::form::{Case, Exit, Function, FunctionId, Operand, Step};
use crate::value::{Symbol, Value};

const MAX_ARITY: usize = 3;
const TOWER_BITS: u32 = 5;
/// A table has at most this many bits of index.
const MAX_BITS: u32 = 10;
/// The blocks that working out one result may pass through.
const MAX_BLOCKS: usize = 200;
/// A function that takes fewer storeys off its towers is as fast with branches.
const MIN_STOREYS: usize = 4;

pub struct Results {
    pub domains: Vec<Domain>,
    /// The first argument is the lowest part of the index.
    pub entries: Box<[Entry]>,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Entry {
    /// `Value::NULL` where the function must be called after all.
    pub value: Value,
    /// What the call would have burnt, so that steps count as on the table engine.
    pub fuel: u32,
}

/// The likely values of a parameter: `first` and the words after it, which differ from it in
/// `bits` bits from `shift` on.
#[derive(Clone, Copy)]
pub struct Domain {
    pub first: Value,
    pub shift: u32,
    pub bits: u32,
}

impl Results {
    /// Arguments past the function's own are ignored.
    #[inline(always)]
    pub(crate) fn look_up(&self, args: [Value; MAX_ARITY]) -> Option<Entry> {
        let (mut index, mut place) = (0, 0);
        for (domain, arg) in self.domains.iter().zip(args) {
            let digit = arg.0.wrapping_sub(domain.first.0).rotate_right(domain.shift);
            if digit >> domain.bits != 0 {
                return None;
            }
            index |= digit << place;
            place += domain.bits;
        }
        Some(self.entries[index as usize]).filter(|entry| entry.value != Value::NULL)
    }
}

impl Machine {
    /// The table of a function, if it can have one. It lives as long as the machine.
    pub fn results(&mut self, id: FunctionId) -> Option<Rc<Results>> {
        if !std::mem::replace(&mut self.functions.entries[id.index()].is_tabulated, true) {
            self.functions.entries[id.index()].results = tabulate(self, id).map(Rc::new);
        }
        self.known_results(id)
    }

    pub fn known_results(&self, id: FunctionId) -> Option<Rc<Results>> {
        self.functions.entries[id.index()].results.clone()
    }

    /// The domains of an operator's parameters, if their values are all constants or towers.
    fn domains(&self, function: FunctionId) -> Option<Vec<Domain>> {
        let operators = Symbol::FIRST_OPERATOR.index()..self.symbols.count();
        let operator = operators
            .contains(&function.index())
            .then(|| self.symbols.operator(Symbol(function.0)))?;
        let domain = |&sort: &SortId| {
            let builders =
                self.program.signature.operators_of(sort).map(|op| (op, self.symbols.of(op.id)));
            let (mut lowest, mut highest) = (None, Symbol(0));
            for (builder, symbol) in
                builders.filter(|(op, symbol)| op.is_constructor || self.is_inert(*symbol))
            {
                match self.symbols.ground(symbol) {
                    Some(first) => {
                        return Some(Domain {
                            first,
                            shift: Value::HEIGHT_SHIFT,
                            bits: TOWER_BITS,
                        });
                    }
                    None if builder.arity() > 0 => return None,
                    None => (lowest, highest) = (lowest.or(Some(symbol)), symbol),
                }
            }
            let bits = (highest.0 - lowest?.0 + 1).next_power_of_two().ilog2();
            Some(Domain { first: Value::constant(lowest?), shift: Value::TAG_BITS, bits })
        };
        operator.arguments.iter().map(domain).collect()
    }
}

fn tabulate(machine: &mut Machine, id: FunctionId) -> Option<Results> {
    let domains = machine.domains(id)?;
    let bits: u32 = domains.iter().map(|domain| domain.bits).sum();
    if !(1..=MAX_ARITY).contains(&domains.len()) || bits > MAX_BITS {
        return None;
    }
    if domains.iter().any(|domain| domain.shift == Value::HEIGHT_SHIFT) {
        let function = machine.form(id).ok()?;
        let storeys =
            function.blocks.iter().filter(|block| matches!(block.exit, Exit::Lower { .. }));
        if storeys.count() < MIN_STOREYS || function.calls(id) {
            return None;
        }
    }
    let entry = |mut index: u32| {
        let digit = |domain: &Domain| {
            let digit = index % (1 << domain.bits);
            index >>= domain.bits;
            Value(domain.first.0 + (digit << domain.shift))
        };
        let mut folder = Folder { machine, fuel: 0, blocks_left: MAX_BLOCKS };
        let value = folder.call(id, domains.iter().map(digit).collect())?;
        Some(Entry { value, fuel: folder.fuel.try_into().ok()? })
    };
    let entries: Box<[Entry]> = (0..1 << bits).map(entry).map(Option::unwrap_or_default).collect();
    let known = entries.iter().filter(|entry| entry.value != Value::NULL).count();
    (known >= entries.len().div_ceil(4)).then_some(Results { domains, entries })
}

/// Runs compiled forms for as long as they need no heap.
struct Folder<'a> {
    machine: &'a mut Machine,
    fuel: i64,
    blocks_left: usize,
}

impl Folder<'_> {
    fn call(&mut self, id: FunctionId, mut registers: Vec<Value>) -> Option<Value> {
        let function: Rc<Function> = self.machine.form(id).ok()?;
        registers.resize(function.registers, Value::NULL);
        let mut block = &function.blocks[0];
        loop {
            self.blocks_left = self.blocks_left.checked_sub(1)?;
            for step in &block.steps {
                self.step(step, &mut registers)?;
            }
            let word =
                |operand: Operand| Some(read(&registers, operand)).filter(|value| !value.is_node());
            let next =
                match block.exit {
                    Exit::Jump(next) => next,
                    Exit::Switch { on, ref cases, default } => {
                        let word = Case::Word(word(on.into())?);
                        cases.iter().find(|case| case.0 == word).map_or(default, |case| case.1)
                    }
                    Exit::Lower { to, from, ground, then, otherwise } => {
                        word(from.into())?.lowered(ground).map_or(otherwise, |below| {
                            registers[to.0 as usize] = below;
                            then
                        })
                    }
                    Exit::IfEqual { left, right, then, otherwise } => {
                        if word(left)? == word(right)? { then } else { otherwise }
                    }
                    Exit::Routine { .. } => return None,
                    Exit::Return(value) => return Some(read(&registers, value)),
                    Exit::TailCall { function, ref args } => {
                        return self.call(function, read_all(&registers, args));
                    }
                };
            block = &function.blocks[next.index()];
        }
    }

    fn step(&mut self, step: &Step, registers: &mut [Value]) -> Option<()> {
        let value = match *step {
            Step::Move { from, .. } => read(registers, from),
            Step::Raise { from, ground, .. } => read(registers, from).raised(ground)?,
            Step::Call { function, ref args, .. } => {
                self.call(function, read_all(registers, args))?
            }
            Step::Constant { function, .. } => self.machine.fixed_constant(function)?,
            Step::Burn { fuel, .. } => {
                self.fuel += fuel;
                return Some(());
            }
            Step::Poll { .. } => return Some(()),
            Step::Field { .. } | Step::Build { .. } | Step::Builtin { .. } => return None,
        };
        registers[step.output()?.0 as usize] = value;
        Some(())
    }
}

fn read(registers: &[Value], operand: Operand) -> Value {
    match operand {
        Operand::Reg(reg) => registers[reg.0 as usize],
        Operand::Fixed(value) => value,
    }
}

fn read_all(registers: &[Value], operands: &[Operand]) -> Vec<Value> {
    operands.iter().map(|&operand| read(registers, operand)).collect()
}
