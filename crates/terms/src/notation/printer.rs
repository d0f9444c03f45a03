//! The printer, for terms in any representation.

use std::borrow::Cow;
use std::io::{self, Write};

use super::names::{is_numeral, string_literal};
use super::{Grouping, Notation, PREFIX_PRECEDENCE, infix};
use crate::{Builtin, IBig, Operator};

/// A way to read terms, so that an engine prints from its heap without a copy.
pub trait TermView<'a> {
    type Node: Copy;

    /// Tells what `node` is, and appends its arguments to `args`.
    fn shape(&self, node: Self::Node, args: &mut Vec<Self::Node>) -> Shape<'a>;

    /// Whether a name that is a numeral is put in backquotes.
    fn quotes_numerals(&self) -> bool {
        false
    }
}

pub enum Shape<'a> {
    Variable(&'a str),
    Operator(&'a Operator),
    /// A unary operator, applied this many times to the one argument.
    Tower(&'a Operator, u64),
    Builtin(Builtin),
    Int(Cow<'a, IBig>),
    Str(Cow<'a, str>),
}

/// Writes a term, or about `max_bytes` of it and `…`. Tells whether it is whole.
pub fn write_term<'a, V: TermView<'a>>(
    view: &V,
    root: V::Node,
    notation: Notation,
    max_bytes: usize,
    out: &mut dyn Write,
) -> io::Result<bool> {
    let mut writer = Writer {
        notation,
        quotes_numerals: view.quotes_numerals(),
        buffer: Vec::new(),
        tasks: vec![Task::Node(root, 0)],
        args: Vec::new(),
    };
    let mut room = max_bytes;
    while let Some(task) = writer.tasks.pop() {
        if writer.buffer.len() >= room {
            writer.text("…");
            out.write_all(&writer.buffer)?;
            return Ok(false);
        }
        if writer.buffer.len() >= CHUNK {
            out.write_all(&writer.buffer)?;
            room -= writer.buffer.len();
            writer.buffer.clear();
        }
        match task {
            Task::Node(node, context) => {
                let shape = view.shape(node, &mut writer.args);
                writer.node(shape, context);
            }
            Task::Text(text) => writer.text(text),
            Task::Infix(symbol) => {
                [" ", symbol, " "].into_iter().for_each(|part| writer.text(part))
            }
            Task::Open(name, count) => {
                let now = count
                    .min(((room - writer.buffer.len()).min(CHUNK) / (name.len() + 1) + 1) as u64);
                writer.open(name, now as usize);
                if now < count {
                    writer.tasks.push(Task::Open(name, count - now));
                }
            }
            Task::Close(count) => {
                let now = count.min((room - writer.buffer.len()).min(CHUNK) as u64);
                writer.buffer.resize(writer.buffer.len() + now as usize, b')');
                if now < count {
                    writer.close(count - now);
                }
            }
        }
    }
    out.write_all(&writer.buffer)?;
    Ok(true)
}

const CHUNK: usize = 1 << 16;

enum Task<'a, Node> {
    /// A term, and the least precedence at which it needs no parentheses.
    Node(Node, u8),
    Text(&'a str),
    Infix(&'a str),
    Open(&'a str, u64),
    Close(u64),
}

struct Writer<'a, Node> {
    notation: Notation,
    quotes_numerals: bool,
    buffer: Vec<u8>,
    tasks: Vec<Task<'a, Node>>,
    /// The arguments of the node being written.
    args: Vec<Node>,
}

impl<'a, Node: Copy> Writer<'a, Node> {
    fn node(&mut self, shape: Shape<'a>, context: u8) {
        match shape {
            Shape::Variable("_") => self.text("_"),
            Shape::Variable(name) => self.call(name),
            Shape::Operator(operator) => {
                self.application(&operator.name, operator.axioms.assoc, context)
            }
            Shape::Tower(operator, height) => {
                self.close(height);
                self.tasks.extend(self.args.pop().map(|arg| Task::Node(arg, 0)));
                self.tasks.push(Task::Open(&operator.name, height));
            }
            Shape::Builtin(Builtin::If) if self.notation == Notation::Infix => {
                self.parenthesize(context > 0);
                for keyword in [" else ", " then ", "if "] {
                    self.tasks.extend(self.args.pop().map(|arg| Task::Node(arg, 0)));
                    self.tasks.push(Task::Text(keyword));
                }
            }
            Shape::Builtin(builtin) => self.application(builtin.symbol(), false, context),
            Shape::Int(value) => {
                self.parenthesize(*value < IBig::ZERO && context > PREFIX_PRECEDENCE);
                self.text(&value.to_string());
            }
            Shape::Str(value) => self.text(&string_literal(&value)),
        }
    }

    fn application(&mut self, name: &'a str, is_associative: bool, context: u8) {
        if self.notation != Notation::Infix {
            if is_associative && self.args.len() > 2 {
                return self.nested_calls(name);
            }
            return self.call(name);
        }
        match (infix(name), self.args.len()) {
            (_, 1) if matches!(name, "-" | "!") => {
                self.parenthesize(context > PREFIX_PRECEDENCE);
                self.text(name);
                self.tasks
                    .extend(self.args.pop().map(|arg| Task::Node(arg, PREFIX_PRECEDENCE + 1)));
            }
            (Some((precedence, grouping)), count) if count == 2 || is_associative => {
                self.parenthesize(context > precedence);
                while let Some(arg) = self.args.pop() {
                    let index = self.args.len();
                    let groups_here = match grouping {
                        Grouping::Left => index == 0,
                        Grouping::Right => index == count - 1,
                        Grouping::Neither => false,
                    };
                    self.tasks.push(Task::Node(arg, precedence + u8::from(!groups_here)));
                    if index > 0 {
                        self.tasks.push(Task::Infix(name));
                    }
                }
            }
            _ => self.call(name),
        }
    }

    fn call(&mut self, name: &str) {
        if self.args.is_empty() {
            if self.quotes_numerals && is_numeral(name) {
                return self.text(&format!("`{name}`"));
            }
            return self.text(&self.notation.quote(name));
        }
        self.open(name, 1);
        self.close(1);
        while let Some(arg) = self.args.pop() {
            self.tasks.push(Task::Node(arg, 0));
            if !self.args.is_empty() {
                self.tasks.push(Task::Text(self.separator()));
            }
        }
    }

    /// Only the infix notation lets an associative operator take more than two arguments.
    fn nested_calls(&mut self, name: &'a str) {
        self.close(self.args.len() as u64 - 1);
        self.tasks.extend(self.args.pop().map(|arg| Task::Node(arg, 0)));
        while let Some(arg) = self.args.pop() {
            self.tasks.extend([
                Task::Text(self.separator()),
                Task::Node(arg, 0),
                Task::Open(name, 1),
            ]);
        }
    }

    fn separator(&self) -> &'static str {
        match self.notation {
            Notation::Infix => ", ",
            Notation::Prefix => ",",
            Notation::SExpression => " ",
        }
    }

    fn open(&mut self, name: &str, count: usize) {
        let start = self.buffer.len();
        let (before, after) = match self.notation {
            Notation::SExpression => ("(", " "),
            _ => ("", "("),
        };
        self.text(before);
        self.text(&self.notation.quote(name));
        self.text(after);
        let end = start + (self.buffer.len() - start) * count;
        while self.buffer.len() < end {
            let copied = (self.buffer.len() - start).min(end - self.buffer.len());
            self.buffer.extend_from_within(start..start + copied);
        }
    }

    /// Schedules closing parentheses. Runs of them merge, so a long list needs no long stack.
    fn close(&mut self, count: u64) {
        match self.tasks.last_mut() {
            Some(Task::Close(pending)) => *pending += count,
            _ => self.tasks.push(Task::Close(count)),
        }
    }

    fn parenthesize(&mut self, is_needed: bool) {
        if is_needed {
            self.text("(");
            self.close(1);
        }
    }

    fn text(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }
}
