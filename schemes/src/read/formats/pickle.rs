//! A pickled NumPy array of arrays, decoded as data.
//!
//! A pickle is a program, and nothing in it is run here: a call is only recorded, and the record is
//! then compared with what NumPy writes.

use super::array::Description;
use crate::read::shared::excerpt;
use crate::{Error, limits};

/// Three arrays take a few hundred instructions.
const MOST_INSTRUCTIONS: usize = 10_000;
/// A name of a module, a class or an element type.
const MOST_NAME_BYTES: usize = 256;

/// Nodes refer to each other by number, so a cycle or a deep nest costs nothing.
enum Node<'a> {
    Nothing,
    Integer(i64),
    Bytes(&'a [u8]),
    Sequence(Vec<usize>),
    /// The arguments of a call, and the state that its result was then given.
    Object {
        arguments: usize,
        state: Option<usize>,
    },
}

#[derive(Default)]
struct Machine<'a> {
    rest: &'a [u8],
    nodes: Vec<Node<'a>>,
    stack: Vec<usize>,
    marks: Vec<usize>,
    memo: std::collections::HashMap<u64, usize>,
    /// Something other than NumPy's array types that the pickle names.
    stranger: Option<String>,
}

/// Each array, with its data.
pub(super) fn arrays(pickle: &[u8]) -> Result<Vec<(Description, &[u8])>, Error> {
    let mut machine = Machine {
        rest: pickle,
        ..Machine::default()
    };
    let mut arrays = None;
    for count in 0.. {
        limits::check(count, MOST_INSTRUCTIONS, "instructions in a pickle")?;
        if machine.rest.starts_with(b".") {
            arrays = machine.members();
        } else if machine.step().is_some() {
            continue;
        }
        break;
    }
    arrays.ok_or_else(|| match machine.stranger {
        Some(name) => Error::unreadable(format!(
            "this pickle names `{name}`; only NumPy arrays are read, and nothing is run"
        )),
        None => Error::unreadable("this pickle is damaged, or is not an array of three matrices"),
    })
}

impl<'a> Machine<'a> {
    fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.rest.split_off(..usize::try_from(count).ok()?)
    }

    /// Little-endian.
    fn unsigned(&mut self, bytes: u64) -> Option<u64> {
        Some(
            self.take(bytes)?
                .iter()
                .rev()
                .fold(0, |value, &byte| value << 8 | u64::from(byte)),
        )
    }

    fn counted(&mut self, bytes: u64) -> Option<Node<'a>> {
        let count = self.unsigned(bytes)?;
        self.take(count).map(Node::Bytes)
    }

    fn line(&mut self) -> Option<&'a [u8]> {
        let length = self
            .rest
            .iter()
            .take(MOST_NAME_BYTES)
            .position(|&byte| byte == b'\n')?;
        Some(&self.take(length as u64 + 1)?[..length])
    }

    fn pop(&mut self, count: usize) -> Option<Vec<usize>> {
        Some(self.stack.split_off(self.stack.len().checked_sub(count)?))
    }

    fn pop_to_mark(&mut self) -> Option<Vec<usize>> {
        let count = self.stack.len().checked_sub(self.marks.pop()?)?;
        self.pop(count)
    }

    fn global(&mut self, module: &[u8], name: &[u8]) -> Option<Node<'a>> {
        if module.starts_with(b"numpy") && matches!(name, b"_reconstruct" | b"ndarray" | b"dtype") {
            return Some(Node::Nothing);
        }
        self.stranger = Some(excerpt(&String::from_utf8_lossy(
            &[module, name].join(&b'.'),
        )));
        None
    }

    /// The opcodes that NumPy's pickles use, in protocols 3 and 4.
    fn step(&mut self) -> Option<()> {
        let node = match self.take(1)?[0] {
            // PROTO, FRAME, MARK
            0x80 => return self.take(1).map(drop),
            0x95 => return self.take(8).map(drop),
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
            // APPEND, APPENDS, BUILD
            opcode @ (b'a' | b'e' | b'b') => {
                let items = if opcode == b'e' {
                    self.pop_to_mark()?
                } else {
                    self.pop(1)?
                };
                match (opcode, &mut self.nodes[*self.stack.last()?]) {
                    (b'b', Node::Object { state, .. }) => *state = Some(items[0]),
                    (b'a' | b'e', Node::Sequence(list)) => list.extend(items),
                    _ => return None,
                }
                return Some(());
            }
            // GLOBAL, STACK_GLOBAL, REDUCE
            b'c' => self
                .line()
                .zip(self.line())
                .and_then(|(module, name)| self.global(module, name))?,
            0x93 => self
                .pop(2)
                .and_then(|names| self.global(self.name(names[0])?, self.name(names[1])?))?,
            b'R' => Node::Object {
                arguments: self.pop(2)?[1],
                state: None,
            },
            // NONE, NEWTRUE, NEWFALSE, BININT1, BININT2, BININT
            b'N' => Node::Nothing,
            0x88 => Node::Integer(1),
            0x89 => Node::Integer(0),
            b'K' => Node::Integer(self.unsigned(1)? as i64),
            b'M' => Node::Integer(self.unsigned(2)? as i64),
            b'J' => Node::Integer((self.unsigned(4)? as i32).into()),
            // Bytes and strings, by the size of their length.
            b'C' | 0x8c => self.counted(1)?,
            b'B' | b'X' => self.counted(4)?,
            // EMPTY_TUPLE, EMPTY_LIST, TUPLE1 to TUPLE3, TUPLE
            b')' | b']' => Node::Sequence(Vec::new()),
            opcode @ 0x85..=0x87 => Node::Sequence(self.pop(usize::from(opcode - 0x84))?),
            b't' => Node::Sequence(self.pop_to_mark()?),
            _ => return None,
        };
        self.stack.push(self.nodes.len());
        self.nodes.push(node);
        Some(())
    }

    fn bytes(&self, node: usize) -> Option<&'a [u8]> {
        if let Node::Bytes(bytes) = self.nodes[node] {
            Some(bytes)
        } else {
            None
        }
    }

    fn name(&self, node: usize) -> Option<&'a [u8]> {
        self.bytes(node)
            .filter(|name| name.len() <= MOST_NAME_BYTES)
    }

    fn integer(&self, node: usize) -> Option<usize> {
        if let Node::Integer(value) = self.nodes[node] {
            value.try_into().ok()
        } else {
            None
        }
    }

    fn sequence(&self, node: usize) -> Option<&[usize]> {
        if let Node::Sequence(items) = &self.nodes[node] {
            Some(items)
        } else {
            None
        }
    }

    /// An object's arguments and state.
    fn object(&self, node: usize) -> Option<(&[usize], &[usize])> {
        let Node::Object { arguments, state } = self.nodes[node] else {
            return None;
        };
        self.sequence(arguments).zip(self.sequence(state?))
    }

    /// An array's state is its version, shape, element type, order and data.
    fn members(&self) -> Option<Vec<(Description, &'a [u8])>> {
        let (_, &[.., members]) = self.object(*self.stack.last()?)? else {
            return None;
        };
        let member = |&node: &usize| {
            let (_, &[_, shape, element, by_columns, data]) = self.object(node)? else {
                return None;
            };
            let (&[name, ..], &[_, order, ..]) = self.object(element)? else {
                return None;
            };
            let description = Description {
                element: String::from_utf8([self.name(order)?, self.name(name)?].concat()).ok()?,
                shape: self
                    .sequence(shape)?
                    .iter()
                    .map(|&side| self.integer(side))
                    .collect::<Option<_>>()?,
                by_columns: self.integer(by_columns)? == 1,
            };
            Some((description, self.bytes(data)?))
        };
        self.sequence(members)
            .filter(|members| members.len() == 3)?
            .iter()
            .map(member)
            .collect()
    }
}
