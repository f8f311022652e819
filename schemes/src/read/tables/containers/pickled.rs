//! The data that a pickle's recorded calls stand for. Those of NumPy and of Python's numbers are
//! known. Any other object is taken for its fields.

use std::borrow::Cow;

use super::binary::{Description, Element, exactly};
use super::data::{Array, Budget, Data, has_len};
use super::pickle::{self, Node};
use crate::{Coeff, Error, Rational, limits};

/// A key, or the name of an element type.
const MOST_NAME_BYTES: usize = 256;

pub(super) fn read(bytes: &[u8], budget: &Budget) -> Result<Data, Error> {
    let (nodes, roots) = pickle::parse(bytes, budget)?;
    let objects = Objects { nodes, budget };
    match roots[..] {
        [only] => objects.data(only, 0),
        _ => objects.list(&roots, 0),
    }
}

struct Objects<'a> {
    nodes: Vec<Node<'a>>,
    budget: &'a Budget,
}

impl Objects<'_> {
    fn data(&self, node: usize, depth: usize) -> Result<Data, Error> {
        limits::check(depth, limits::TABLE_NESTING, "nested lists")?;
        self.budget.count_values(1)?;
        if let Some(number) = self.number(node)? {
            return Ok(Data::Array(number));
        }
        match self.nodes[node] {
            Node::Sequence(ref items) => self.list(items, depth),
            Node::Dictionary(ref pairs) => {
                let member =
                    |&[key, value]: &[usize; 2]| Ok((self.key(key), self.data(value, depth + 1)?));
                let members = pairs.as_chunks().0.iter().map(member);
                members.collect::<Result<_, _>>().map(Data::Record)
            }
            Node::Object {
                arguments, state, ..
            } => match self.array(node, depth) {
                Some(array) => array,
                None => self.data(state.unwrap_or(arguments), depth + 1),
            },
            _ => Ok(Data::Other),
        }
    }

    fn list(&self, items: &[usize], depth: usize) -> Result<Data, Error> {
        let items = items.iter().map(|&item| self.data(item, depth + 1));
        items.collect::<Result<_, _>>().map(Data::list)
    }

    fn number(&self, node: usize) -> Result<Option<Array>, Error> {
        let float = |node: usize| match self.nodes[node] {
            Node::Float(value) => exactly(value),
            _ => Err(pickle::damaged()),
        };
        let (value, is_decimal) = match (&self.nodes[node], self.call(node)) {
            (&Node::Integer(value), _) => (Some(value.into()), false),
            (long @ Node::Long(_), _) => (long.integer().map(|x| Rational::from(x).into()), false),
            (Node::Float(_), _) => (Some(float(node)?), true),
            (_, Some((b"complex", &[re, im], _))) => {
                (Some(Coeff::with_root(-1, [float(re)?, float(im)?])), true)
            }
            (_, Some((b"Fraction", arguments, _))) => (self.fraction(arguments), false),
            _ => return Ok(None),
        };
        let value = value.map(Coeff::within_limits).transpose()?;
        Ok(value.map(|value| Array::scalar(value, is_decimal)))
    }

    fn fraction(&self, arguments: &[usize]) -> Option<Coeff> {
        let value = match *arguments {
            [text] => self.name(text)?.parse().ok()?,
            [above, below] => {
                let below = self.nodes[below].integer().filter(|x| *x != 0.into())?;
                Rational::new(self.nodes[above].integer()?, below)
            }
            _ => return None,
        };
        Some(value.into())
    }

    /// `None` unless this is one of NumPy's arrays or scalars.
    fn array(&self, node: usize, depth: usize) -> Option<Result<Data, Error>> {
        let (shape, dtype, by_columns, data) = match self.call(node)? {
            (b"_reconstruct", _, &[_, shape, dtype, order, data]) => {
                let by_columns = matches!(self.nodes[order], Node::Integer(1));
                (self.sizes(shape)?, dtype, by_columns, data)
            }
            (b"_frombuffer", &[data, dtype, shape, order, ..], _) => {
                (self.sizes(shape)?, dtype, self.name(order)? == "F", data)
            }
            (b"scalar", &[dtype, data], _) => (Vec::new(), dtype, false, data),
            _ => return None,
        };
        if let Node::Sequence(items) = &self.nodes[data] {
            return Some(self.of_objects(items, shape, depth));
        }
        let (_, &[name, ..], &[_, order, ..]) = self.call(dtype)? else {
            return None;
        };
        let Some(element) = Element::named(&[self.name(order)?, self.name(name)?].concat()) else {
            return Some(Ok(Data::Other));
        };
        let description = Description {
            element,
            shape,
            by_columns,
        };
        let array = description.scan(&mut &*self.bytes(data)?, self.budget);
        Some(array.map(Data::Array))
    }

    /// NumPy lists objects with the last axis running fastest.
    fn of_objects(&self, items: &[usize], shape: Vec<usize>, depth: usize) -> Result<Data, Error> {
        if let ([only], []) = (items, &shape[..]) {
            return self.data(*only, depth + 1);
        }
        let columns = shape.last().filter(|_| has_len(&shape, items.len()));
        match (self.list(items, depth)?, columns) {
            (Data::Array(mut array), Some(_)) => {
                array.shape.splice(..1, shape);
                Ok(Data::Array(array))
            }
            (Data::List(mut items), Some(&columns @ 1..)) if shape.len() == 2 => {
                let mut items = items.drain(..);
                let rows =
                    (0..shape[0]).map(|_| Data::list(items.by_ref().take(columns).collect()));
                Ok(Data::List(rows.collect()))
            }
            (data, _) => Ok(data),
        }
    }

    /// The name that is called, the arguments, and the state if that is a tuple.
    fn call(&self, node: usize) -> Option<(&[u8], &[usize], &[usize])> {
        let Node::Object {
            class,
            arguments,
            state,
        } = self.nodes[node]
        else {
            return None;
        };
        let Node::Global(name) = self.nodes[class] else {
            return None;
        };
        let state = state.and_then(|state| self.sequence(state));
        Some((name, self.sequence(arguments)?, state.unwrap_or_default()))
    }

    fn sequence(&self, node: usize) -> Option<&[usize]> {
        match &self.nodes[node] {
            Node::Sequence(items) => Some(items),
            _ => None,
        }
    }

    fn sizes(&self, node: usize) -> Option<Vec<usize>> {
        let size = |&side: &usize| self.nodes[side].integer()?.try_into().ok();
        let sides = self.sequence(node).filter(|x| x.len() <= limits::NESTING);
        sides?.iter().map(size).collect()
    }

    fn bytes(&self, node: usize) -> Option<Cow<'_, [u8]>> {
        match (&self.nodes[node], self.call(node)) {
            (Node::Bytes(bytes), _) => Some(Cow::Borrowed(bytes)),
            // Protocol 2 has no bytes, and encodes a string in Latin-1.
            (_, Some((b"encode", &[text, _], _))) => {
                let Node::Bytes(text) = self.nodes[text] else {
                    return None;
                };
                self.budget.count_unpacked(text.len()).ok()?;
                let text = std::str::from_utf8(text).ok()?;
                Some(text.chars().map(|c| c as u8).collect())
            }
            _ => None,
        }
    }

    fn name(&self, node: usize) -> Option<&str> {
        match self.nodes[node] {
            Node::Bytes(name) if name.len() <= MOST_NAME_BYTES => std::str::from_utf8(name).ok(),
            _ => None,
        }
    }

    /// A string, a number, or sizes such as `(2, 3, 4)`.
    fn key(&self, node: usize) -> String {
        let sizes = || {
            let sizes: Vec<_> = self.sizes(node)?.iter().map(usize::to_string).collect();
            Some(sizes.join(","))
        };
        let number = || Some(self.nodes[node].integer()?.to_string());
        let name = self.name(node).map(String::from);
        name.or_else(number).or_else(sizes).unwrap_or_default()
    }
}
