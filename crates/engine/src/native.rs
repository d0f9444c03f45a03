//! What a backend that makes machine code needs of the machine.

use crate::form::{FunctionId, SiteId};
use crate::{Halt, Machine, Value};

/// Fuel counts two things in one word. A rewrite burns 1. Any work also burns ticks, in proportion
/// to what it may allocate or push, so that one test of the sign bounds time, heap and stack.
pub const TICK: i64 = 1 << 20;

/// The first words of the heap are the backend's own. The collector does not look at them.
pub const SCRATCH_WORDS: usize = 1 << 18;

/// A backend serves one machine.
pub trait Backend {
    /// Makes machine code for a function, or declines.
    fn compile(&self, machine: &mut Machine, function: FunctionId) -> Option<Code>;

    /// Runs code of its own making on the machine's arguments.
    fn run(&self, machine: &mut Machine, code: Code) -> Result<Value, Halt>;
}

/// A backend's name for the code of a function.
#[derive(Clone, Copy)]
pub struct Code(pub usize);

pub enum Dispatch {
    Returned(Value),
    /// The result is that of this code, on the machine's arguments.
    Jump(Code),
}

/// The part of the machine's state that native code keeps in registers.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Registers {
    /// The offset of the first free word of the heap, in bytes.
    pub heap_top: usize,
    pub fuel: i64,
    /// The first free word of the stack.
    pub stack_top: *mut Value,
}

impl Machine {
    /// Notes the equation or rule in which native code was stopped.
    pub fn blame(&mut self, site: SiteId) {
        self.meter.recent.record(site);
    }

    /// What a node's offset is relative to.
    pub fn heap_address(&self) -> *mut Value {
        self.heap.words.address()
    }

    /// Where the value of a constant is kept. It is `Value::NULL` until the first call returns.
    pub fn constant_address(&self, function: FunctionId) -> *mut Value {
        self.constants.address().wrapping_add(function.index())
    }

    /// The value of a constant, if it is known and never moves.
    pub fn fixed_constant(&self, function: FunctionId) -> Option<Value> {
        let value = self.constants[function.index()];
        let is_fixed =
            !value.is_node() || (SCRATCH_WORDS..crate::heap::FIXED_WORDS).contains(&value.word());
        is_fixed.then_some(value)
    }

    /// The registers for native code that has stack for at most `ticks` nested calls.
    #[inline]
    pub fn registers(&mut self, ticks: usize) -> Registers {
        if self.meter.fuel / TICK >= ticks as i64 {
            self.meter.grant(ticks as i64);
        }
        Registers {
            heap_top: self.heap.top * size_of::<Value>(),
            fuel: self.meter.fuel,
            stack_top: self.stack.words.address().wrapping_add(self.stack.top),
        }
    }

    #[inline]
    pub fn set_registers(&mut self, registers: Registers) {
        self.heap.top = registers.heap_top / size_of::<Value>();
        self.meter.fuel = registers.fuel;
        self.stack.top =
            (registers.stack_top.addr() - self.stack.words.address().addr()) / size_of::<Value>();
    }
}
