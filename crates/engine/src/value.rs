//! The 32-bit words that stand for terms.
//!
//! | low bits | meaning | the other bits |
//! |---|---|---|
//! | `00` | a node in the heap | its offset in bytes |
//! | `1` | a small integer | its value |
//! | `010` | a constant | its symbol |
//! | `110` | a tower, such as `s(s(z))` | 5 for its family, then 24 for its height |
//!
//! A term has only one kind of word, so two words that are not both nodes differ as terms if
//! they differ as words.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Value(pub u32);

/// What heads a term: an operator, a stuck built-in, or a kind of boxed data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

impl Value {
    /// No term. The collector leaves it alone.
    pub const NULL: Value = Value(0);
    /// No term either, but a word that compiled code can test for.
    pub(crate) const NONE: Value = Value::constant(Symbol::RECORD);
    pub const TRUE: Value = Value::constant(Symbol::FIRST_OPERATOR);
    pub const FALSE: Value = Value::constant(Symbol(Symbol::FIRST_OPERATOR.0 + 1));

    pub const NODE_MASK: u32 = 0b11;
    pub const CONSTANT_TAG: u32 = 0b010;
    pub const TOWER_TAG: u32 = 0b110;
    pub const TAG_BITS: u32 = 3;
    pub const HEIGHT_SHIFT: u32 = 8;
    /// Above this height a tower goes on in the heap.
    pub const MAX_HEIGHT: u32 = u32::MAX >> Value::HEIGHT_SHIFT;
    pub const STOREY: u32 = 1 << Value::HEIGHT_SHIFT;
    pub(crate) const FAMILIES: usize = 1 << (Value::HEIGHT_SHIFT - Value::TAG_BITS);

    pub const fn constant(symbol: Symbol) -> Value {
        Value(symbol.0 << Value::TAG_BITS | Value::CONSTANT_TAG)
    }

    pub const fn bool(value: bool) -> Value {
        if value { Value::TRUE } else { Value::FALSE }
    }

    pub(crate) fn small(value: i64) -> Option<Value> {
        let doubled = i32::try_from(value).ok()?.checked_mul(2)?;
        Some(Value(doubled as u32 | 1))
    }

    /// A number that the collector passes over, such as a length or a return address.
    pub const fn from_index(index: usize) -> Value {
        Value((index as u32) << 1 | 1)
    }

    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The tower of height zero.
    pub(crate) const fn ground_of(family: usize) -> Value {
        Value((family as u32) << Value::TAG_BITS | Value::TOWER_TAG)
    }

    pub const fn is_node(self) -> bool {
        self.0 & Value::NODE_MASK == 0
    }

    pub(crate) const fn as_small(self) -> Option<i64> {
        if self.0 & 1 == 1 { Some((self.0 as i32 >> 1) as i64) } else { None }
    }

    pub(crate) const fn as_bool(self) -> Option<bool> {
        match self {
            Value::TRUE => Some(true),
            Value::FALSE => Some(false),
            _ => None,
        }
    }

    pub const fn as_constant(self) -> Option<Symbol> {
        match self.0 & 0b111 {
            Value::CONSTANT_TAG => Some(Symbol(self.0 >> Value::TAG_BITS)),
            _ => None,
        }
    }

    /// The family and the height.
    pub(crate) const fn as_tower(self) -> Option<(usize, u32)> {
        match self.0 & 0b111 {
            Value::TOWER_TAG => Some((
                ((self.0 % Value::STOREY) >> Value::TAG_BITS) as usize,
                self.0 >> Value::HEIGHT_SHIFT,
            )),
            _ => None,
        }
    }

    /// The height if this is a tower on `ground`, and otherwise more than any height.
    pub const fn height_on(self, ground: Value) -> u32 {
        self.0.wrapping_sub(ground.0).rotate_right(Value::HEIGHT_SHIFT)
    }

    /// The tower on `ground` that is one storey higher, if there is one.
    pub const fn raised(self, ground: Value) -> Option<Value> {
        match self.height_on(ground) {
            ..Value::MAX_HEIGHT => Some(Value(self.0 + Value::STOREY)),
            _ => None,
        }
    }

    /// The tower on `ground` that is one storey lower, if there is one.
    pub const fn lowered(self, ground: Value) -> Option<Value> {
        let below = Value(self.0.wrapping_sub(Value::STOREY));
        if below.height_on(ground) < Value::MAX_HEIGHT { Some(below) } else { None }
    }

    /// Where a node starts, in words.
    pub(crate) const fn word(self) -> usize {
        (self.0 >> 2) as usize
    }

    pub(crate) const fn node_at(word: usize) -> Value {
        Value((word as u32) << 2)
    }
}

impl Symbol {
    /// The symbols below this one are the built-ins, in the order of `Builtin::ALL`.
    pub(crate) const BIG_INT: Symbol = Symbol(rewright_terms::Builtin::ALL.len() as u32);
    pub(crate) const STRING: Symbol = Symbol(Symbol::BIG_INT.0 + 1);
    /// A node of the runtime's own, which is no term.
    pub(crate) const RECORD: Symbol = Symbol(Symbol::STRING.0 + 1);
    /// The operators follow in the order of the signature.
    pub(crate) const FIRST_OPERATOR: Symbol = Symbol(32);

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The first word of a node: its symbol, whether its words are raw bytes, and how many follow.
/// A long node has its length in a second word.
#[derive(Clone, Copy)]
pub struct Header(pub Value);

impl Header {
    pub const SYMBOL_SHIFT: u32 = 10;
    const RAW: u32 = 1 << 9;
    const LONG: usize = Header::RAW as usize - 1;

    pub const fn new(symbol: Symbol, length: usize) -> Header {
        let length = if length < Header::LONG { length } else { Header::LONG };
        Header(Value(symbol.0 << Header::SYMBOL_SHIFT | length as u32))
    }

    /// How many words come before the fields of a node that has `length` of them.
    pub const fn size(length: usize) -> usize {
        if length < Header::LONG { 1 } else { 2 }
    }

    /// The words that start a node.
    pub fn words(symbol: Symbol, length: usize) -> impl Iterator<Item = Value> {
        [Header::new(symbol, length).0, Value::from_index(length)]
            .into_iter()
            .take(Header::size(length))
    }

    pub(crate) const fn raw(self) -> Header {
        Header(Value(self.0.0 | Header::RAW))
    }

    pub(crate) const fn is_raw(self) -> bool {
        self.0.0 & Header::RAW != 0
    }

    pub(crate) const fn symbol(self) -> Symbol {
        Symbol(self.0.0 >> Header::SYMBOL_SHIFT)
    }

    pub(crate) const fn short_length(self) -> usize {
        self.0.0 as usize & Header::LONG
    }

    /// The words that hold the fields of the node at `start`.
    #[inline]
    pub(crate) fn fields(words: &[Value], start: usize) -> std::ops::Range<usize> {
        match Header(words[start]).short_length() {
            Header::LONG => start + 2..start + 2 + words[start + 1].index(),
            length => start + 1..start + 1 + length,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn towers_end_at_both_ends() {
        let ground = Value::ground_of(3);
        let top = Value(ground.0 + Value::MAX_HEIGHT * Value::STOREY);
        assert_eq!(ground.lowered(ground), None);
        assert_eq!(top.raised(ground), None);
        assert_eq!(top.lowered(ground).and_then(|below| below.raised(ground)), Some(top));
        assert_eq!(Value::ground_of(2).raised(ground), None);
        assert_eq!(Value::node_at(1000).lowered(ground), None);
    }
}
