//! The instructions of a Python pickle, in protocols 2 to 5.
//!
//! A pickle is a program, and nothing in it is run here: a call is only recorded.

use std::collections::HashMap;

use num_bigint::BigInt;

use super::data::Budget;
use crate::{Error, limits};

/// A name of a module or a class.
const MOST_NAME_BYTES: usize = 256;

/// Nodes refer to each other by number, so a cycle or a deep nest costs nothing.
pub(super) enum Node<'a> {
    Nothing,
    Integer(i64),
    /// Little-endian, in two's complement.
    Long(&'a [u8]),
    Float(f64),
    /// Or a string, in UTF-8.
    Bytes(&'a [u8]),
    Sequence(Vec<usize>),
    /// Keys and values in turn.
    Dictionary(Vec<usize>),
    /// A class or a function, without its module.
    Global(&'a [u8]),
    /// A call, and the state that its result was then given.
    Object {
        class: usize,
        arguments: usize,
        state: Option<usize>,
    },
}

impl Node<'_> {
    pub fn integer(&self) -> Option<BigInt> {
        match *self {
            Self::Integer(value) => Some(value.into()),
            Self::Long(bytes) if 8 * bytes.len() <= limits::COEFFICIENT_BITS => {
                Some(BigInt::from_signed_bytes_le(bytes))
            }
            _ => None,
        }
    }
}

pub(super) fn damaged() -> Error {
    Error::unreadable("this pickle is damaged")
}

pub(super) fn matches(bytes: &[u8]) -> bool {
    matches!(bytes, [0x80, 2..=5, ..])
}

/// The nodes, and those that were pickled: a file may have several pickles on end.
pub(super) fn parse<'a>(
    pickle: &'a [u8],
    budget: &Budget,
) -> Result<(Vec<Node<'a>>, Vec<usize>), Error> {
    let mut machine = Machine {
        rest: pickle,
        ..Machine::default()
    };
    let mut roots = Vec::new();
    loop {
        budget.count_values(1)?;
        if let Some(rest) = machine.rest.strip_prefix(b".") {
            roots.push(machine.stack.pop().ok_or_else(damaged)?);
            if !matches(rest) {
                return Ok((machine.nodes, roots));
            }
            machine.rest = rest;
            machine.memo = HashMap::new();
        }
        machine.step().ok_or_else(damaged)?;
    }
}

#[derive(Default)]
struct Machine<'a> {
    rest: &'a [u8],
    nodes: Vec<Node<'a>>,
    stack: Vec<usize>,
    marks: Vec<usize>,
    memo: HashMap<u64, usize>,
}

impl<'a> Machine<'a> {
    fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.rest.split_off(..usize::try_from(count).ok()?)
    }

    /// Little-endian.
    fn unsigned(&mut self, bytes: u64) -> Option<u64> {
        let digits = self.take(bytes)?.iter().rev();
        Some(digits.fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    /// As many bytes as the next few say.
    fn counted(&mut self, bytes: u64) -> Option<&'a [u8]> {
        let count = self.unsigned(bytes)?;
        self.take(count)
    }

    fn line(&mut self) -> Option<&'a [u8]> {
        let mut start = self.rest.iter().take(MOST_NAME_BYTES);
        let length = start.position(|&byte| byte == b'\n')?;
        Some(&self.take(length as u64 + 1)?[..length])
    }

    fn pop(&mut self, count: usize) -> Option<Vec<usize>> {
        Some(self.stack.split_off(self.stack.len().checked_sub(count)?))
    }

    fn pop_to_mark(&mut self) -> Option<Vec<usize>> {
        let count = self.stack.len().checked_sub(self.marks.pop()?)?;
        self.pop(count)
    }

    /// Adds items to the list or dictionary on top of the stack.
    fn extend(&mut self, items: Option<Vec<usize>>, are_pairs: bool) -> Option<()> {
        match &mut self.nodes[*self.stack.last()?] {
            Node::Sequence(known) | Node::Dictionary(known) => known.extend(items?),
            // Such as an `OrderedDict`, or a subclass of `list`.
            object @ Node::Object { .. } if are_pairs => *object = Node::Dictionary(items?),
            object @ Node::Object { .. } => *object = Node::Sequence(items?),
            _ => return None,
        }
        Some(())
    }

    fn step(&mut self) -> Option<()> {
        let node = match self.take(1)?[0] {
            // PROTO, FRAME, READONLY_BUFFER, MARK
            0x80 => return self.take(1).map(drop),
            0x95 => return self.take(8).map(drop),
            0x98 => return Some(()),
            b'(' => {
                self.marks.push(self.stack.len());
                return Some(());
            }
            // BINPUT, LONG_BINPUT, MEMOIZE
            opcode @ (b'q' | b'r' | 0x94) => {
                let key = match opcode {
                    0x94 => self.memo.len() as u64,
                    _ => self.unsigned(if opcode == b'q' { 1 } else { 4 })?,
                };
                self.memo.insert(key, *self.stack.last()?);
                return Some(());
            }
            // BINGET, LONG_BINGET
            opcode @ (b'h' | b'j') => {
                let key = self.unsigned(if opcode == b'h' { 1 } else { 4 })?;
                return self.memo.get(&key).map(|&node| self.stack.push(node));
            }
            // APPEND, SETITEM, APPENDS, SETITEMS, ADDITEMS
            opcode @ (b'a' | b's' | b'e' | b'u' | 0x90) => {
                let items = match opcode {
                    b'a' => self.pop(1),
                    b's' => self.pop(2),
                    _ => self.pop_to_mark(),
                };
                return self.extend(items, matches!(opcode, b's' | b'u'));
            }
            // BUILD
            b'b' => {
                let given = self.stack.pop()?;
                if let Node::Object { state, .. } = &mut self.nodes[*self.stack.last()?] {
                    *state = Some(given);
                }
                return Some(());
            }
            // GLOBAL, STACK_GLOBAL
            b'c' => Node::Global(self.line().and_then(|_| self.line())?),
            0x93 => {
                let name = self.pop(2)?[1];
                let Node::Bytes(name) = self.nodes[name] else {
                    return None;
                };
                Node::Global(name)
            }
            // REDUCE, NEWOBJ
            b'R' | 0x81 => {
                let call = self.pop(2)?;
                Node::Object {
                    class: call[0],
                    arguments: call[1],
                    state: None,
                }
            }
            // NONE, NEWTRUE, NEWFALSE, BININT1, BININT2, BININT, LONG1, BINFLOAT
            b'N' => Node::Nothing,
            0x88 => Node::Integer(1),
            0x89 => Node::Integer(0),
            b'K' => Node::Integer(self.unsigned(1)? as i64),
            b'M' => Node::Integer(self.unsigned(2)? as i64),
            b'J' => Node::Integer((self.unsigned(4)? as i32).into()),
            0x8a => Node::Long(self.counted(1)?),
            b'G' => Node::Float(f64::from_bits(self.unsigned(8)?.swap_bytes())),
            // Bytes and strings, by the size of their length.
            b'C' | b'U' | 0x8c => Node::Bytes(self.counted(1)?),
            b'B' | b'T' | b'X' => Node::Bytes(self.counted(4)?),
            0x8d | 0x8e | 0x96 => Node::Bytes(self.counted(8)?),
            // EMPTY_DICT, EMPTY_TUPLE, EMPTY_LIST, EMPTY_SET, TUPLE1 to TUPLE3, TUPLE, FROZENSET
            b'}' => Node::Dictionary(Vec::new()),
            b')' | b']' | 0x8f => Node::Sequence(Vec::new()),
            opcode @ 0x85..=0x87 => Node::Sequence(self.pop(usize::from(opcode - 0x84))?),
            b't' | 0x91 => Node::Sequence(self.pop_to_mark()?),
            _ => return None,
        };
        self.stack.push(self.nodes.len());
        self.nodes.push(node);
        Some(())
    }
}
