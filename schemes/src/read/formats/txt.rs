//! `m k n rank`, and then all of U, V and W, product by product.

use super::{cells, content};
use crate::read::draft::Draft;
use crate::read::shared::{Text, dense};
use crate::{Error, Shape, Stage, limits};

/// The first row of a uvw file could look the same, but a comment soon follows it.
pub(super) fn matches(text: &str) -> bool {
    let Some(first) = content(text).next() else {
        return false;
    };
    let positive = |cell: &str| cell.parse::<u32>().is_ok_and(|size| size > 0);
    let is_header = cells(first).count() == 4 && cells(first).all(positive);
    let is_table = content(text).all(|line| cells(line).nth(4).is_none());
    is_header && !(is_table && text.matches('#').count() >= 2)
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    let mut cells = content(text.text).flat_map(cells);
    let mut size = || text.size(cells.next().unwrap_or(""), "a size");
    let shape = Shape::new(size()?, size()?, size()?).checked()?;
    let rank = size()?;
    limits::check(rank, limits::RANK, "products")?;
    let lengths = Stage::ALL.map(|stage| shape.entries(stage));
    let found = cells.clone().count();
    let expected = rank * lengths.iter().sum::<usize>();
    if found != expected {
        return Err(Error::unreadable(format!(
            "a {shape} scheme of rank {rank} has {expected} numbers after its sizes, and this file has {found}"
        )));
    }
    let [u, v, w] = lengths.map(|length| {
        (0..rank)
            .map(|_| dense(cells.by_ref().take(length).map(|cell| text.number(cell))))
            .collect::<Result<_, _>>()
    });
    Draft::of_products(lengths, [u?, v?, w?])
}
