//! Calling functions: compiling them when first needed, and choosing the engine for each call.

use std::rc::Rc;

use super::Machine;
use crate::Halt;
use crate::compile::{compile_derived, compile_operator};
use crate::form::{Function, FunctionId};
use crate::native::{Code, Dispatch};
use crate::results::Results;
use crate::strategies::Derived;
use crate::table::{Event, Start, Table};
use crate::value::{Symbol, Value};

/// The table engine runs a function this often, and [`CALLS_PER_BLOCK`] more for each of its
/// blocks, before it is hot. That takes about as long as compiling it.
const BASE_CALLS: u32 = 10_000;
const CALLS_PER_BLOCK: u32 = 500;
/// Nothing is hot before this much work, as starting the backend takes a few milliseconds.
const FIRST_HOT_TICKS: u64 = 300_000;
/// A call from native code into the table engine costs as much as this many within it.
const CROSSING_WEIGHT: u32 = 4;

pub(crate) struct Functions {
    pub entries: Vec<Entry>,
    compiled: Vec<Option<Compiled>>,
    /// What the functions after those of the symbols are.
    derived: Vec<Derived>,
}

/// What the table engine needs for a call.
#[derive(Clone, Default)]
pub(crate) struct Entry {
    pub start: Start,
    pub results: Option<Rc<Results>>,
    /// Whether it has been tried to make `results`.
    pub is_tabulated: bool,
    /// How many more calls it may make without asking the machine.
    pub countdown: u32,
}

struct Compiled {
    form: Rc<Function>,
    tier: Tier,
}

#[derive(Clone, Copy)]
enum Tier {
    Warming,
    Native(Code),
    /// There is no backend, or it declined.
    Table,
}

impl Functions {
    pub fn new(symbols: usize) -> Functions {
        Functions {
            entries: vec![Entry::default(); symbols],
            compiled: (0..symbols).map(|_| None).collect(),
            derived: Vec::new(),
        }
    }

    /// A function that uses up the fuel within one call is hot, however seldom it is called.
    pub fn note_long_loop(&mut self, function: FunctionId) {
        let countdown = &mut self.entries[function.index()].countdown;
        *countdown = countdown.saturating_sub(BASE_CALLS);
    }

    pub fn add(&mut self, derived: Derived) -> FunctionId {
        self.entries.push(Entry::default());
        self.compiled.push(None);
        self.derived.push(derived);
        FunctionId(self.entries.len() as u32 - 1)
    }
}

impl Machine {
    /// Calls a function. Nodes may move.
    pub(crate) fn call(&mut self, function: FunctionId, args: &[Value]) -> Result<Value, Halt> {
        self.set_arguments(args);
        match self.dispatch(function)? {
            Dispatch::Returned(value) => Ok(value),
            Dispatch::Jump(code) => self.run_native(code),
        }
    }

    /// Calls the function of an operator, unless it is a constant whose value is known.
    pub(crate) fn call_or_recall(
        &mut self,
        function: FunctionId,
        args: &[Value],
    ) -> Result<Value, Halt> {
        if !args.is_empty() {
            return self.call(function, args);
        }
        if self.constants[function.index()] == Value::NULL {
            self.constants[function.index()] = self.call(function, args)?;
        }
        Ok(self.constants[function.index()])
    }

    /// Runs a function on the machine's `arguments`, until it returns or ends in a call of native
    /// code. That call is left to the caller, so that tail calls between engines take no stack.
    pub fn dispatch(&mut self, mut function: FunctionId) -> Result<Dispatch, Halt> {
        let floor = self.stack.top;
        self.stack.push(Table::DONE);
        let entry = &mut self.functions.entries[function.index()];
        entry.countdown = entry.countdown.saturating_sub(CROSSING_WEIGHT);
        loop {
            self.poll_if_due()?;
            let start = match self.native_code(function)? {
                None => self.functions.entries[function.index()].start,
                Some(code) if self.stack.top == floor + 1 => {
                    self.stack.pop();
                    return Ok(Dispatch::Jump(code));
                }
                Some(code) => {
                    let value = self.run_native(code)?;
                    self.set_arguments(&[value]);
                    Table::IDENTITY
                }
            };
            match self.interpret(start)? {
                Event::Done(value) => return Ok(Dispatch::Returned(value)),
                Event::Enter(next) => function = next,
            }
        }
    }

    fn run_native(&mut self, code: Code) -> Result<Value, Halt> {
        let backend = self.options.backend.clone().expect("native code comes from a backend");
        backend.run(self, code)
    }

    /// Gets a function ready to run, and returns its native code if that is to run.
    #[inline]
    fn native_code(&mut self, function: FunctionId) -> Result<Option<Code>, Halt> {
        if self.functions.entries[function.index()].countdown > 0 {
            return Ok(None);
        }
        let tier = match &self.functions.compiled[function.index()] {
            Some(compiled) => compiled.tier,
            None => {
                self.form(function)?;
                return self.native_code(function);
            }
        };
        match tier {
            _ if self.meter.is_ending() => Ok(None),
            Tier::Native(code) => Ok(Some(code)),
            Tier::Table => {
                self.functions.entries[function.index()].countdown = u32::MAX;
                Ok(None)
            }
            Tier::Warming
                if !self.options.compiles_at_once && self.meter.ticks < FIRST_HOT_TICKS =>
            {
                self.functions.entries[function.index()].countdown = BASE_CALLS;
                Ok(None)
            }
            Tier::Warming => {
                self.results(function);
                let code = self
                    .options
                    .backend
                    .clone()
                    .and_then(|backend| backend.compile(self, function));
                if let Some(compiled) = &mut self.functions.compiled[function.index()] {
                    compiled.tier = code.map_or(Tier::Table, Tier::Native);
                }
                self.meter.has_run_native |= code.is_some();
                self.native_code(function)
            }
        }
    }

    /// Whether a function has been called, or must be taken to be about to.
    pub fn is_in_use(&self, function: FunctionId) -> bool {
        self.options.compiles_at_once || self.functions.compiled[function.index()].is_some()
    }

    /// The compiled form of a function.
    pub fn form(&mut self, function: FunctionId) -> Result<Rc<Function>, Halt> {
        if let Some(compiled) = &self.functions.compiled[function.index()] {
            return Ok(compiled.form.clone());
        }
        let form = Rc::new(match function.index().checked_sub(self.symbols.count()) {
            Some(index) => compile_derived(self, &self.functions.derived[index].clone())?,
            None => compile_operator(self, self.symbols.operator(Symbol(function.0)).id)?,
        });
        self.install(function, form.clone());
        Ok(form)
    }

    fn install(&mut self, function: FunctionId, form: Rc<Function>) {
        // A constant mostly runs once, so its code would never pay.
        let countdown = match self.options.compiles_at_once && form.arity > 0 {
            true => 0,
            false => {
                BASE_CALLS.saturating_add(CALLS_PER_BLOCK.saturating_mul(form.blocks.len() as u32))
            }
        };
        let entry = &mut self.functions.entries[function.index()];
        (entry.start, entry.countdown) = (self.table.add(function, &form), countdown);
        self.functions.compiled[function.index()] = Some(Compiled { form, tier: Tier::Warming });
    }
}
