//! Three tables in any container.
//!
//! A [container](containers) gives arrays. Those that belong together are [found](search) by their
//! names and sizes, and then [arranged](arrangements) in each way that could be a scheme.

mod arrangements;
pub(super) mod containers;
mod search;

use super::draft::{Draft, Third};
use super::entries::{self, Contents};
use super::format::Format;
use super::shared::{self, Decimals, Text};
use crate::Error;
use arrangements::Tables;
use containers::data::{Array, Data};
use search::Found;

/// The tables of one file.
pub(super) struct Container {
    pub format: Format,
    found: Found,
    /// What may explain why there is no scheme.
    fault: Option<Error>,
}

impl Container {
    /// `None` if the file should be text. An archive may leave out all but `entry`.
    pub fn of_binary(bytes: &[u8], entry: Option<&str>) -> Option<Result<Self, Error>> {
        let contents = containers::of_binary(bytes, entry)?;
        Some(contents.and_then(|(format, data)| Self::new(format, data, None)))
    }

    pub fn of_text(text: Text) -> Result<Self, Error> {
        let (format, data, fault) = containers::of_text(text)?;
        Self::new(format, data, fault)
    }

    fn new(format: Format, data: Data, fault: Option<Error>) -> Result<Self, Error> {
        let mut found = Found::default();
        found.search("", data)?;
        Ok(Self {
            format,
            found,
            fault,
        })
    }

    /// Whether some tables have the sizes of a scheme.
    pub fn is_promising(&self) -> bool {
        !self.found.plausible.is_empty()
    }

    /// Whether the file is unlikely to have been meant for tables.
    pub fn is_empty(&self) -> bool {
        let Found { doubtful, lone, .. } = &self.found;
        let has_rows = lone
            .iter()
            .any(|(_, array)| !matches!(array.shape[..], [1, _]));
        let has_tables = self.is_promising() || !doubtful.is_empty() || has_rows;
        !has_tables && self.fault.is_none() && self.format != Format::Json
    }

    /// The tables of the scheme that `entry` names, or else of each.
    pub fn schemes(self, entry: Option<&str>) -> Result<Contents<Tables>, Error> {
        let Found {
            mut plausible,
            doubtful,
            mut lone,
        } = self.found;
        if let Some(fault) = self.fault.filter(|_| plausible.is_empty()) {
            return Err(fault);
        }
        if lone.len() > 1 {
            // Such as a line of sizes.
            lone.retain(|(_, array)| array.shape[0] > 1 || entry.is_some());
        }
        if lone.len() > 1 && plausible.is_empty() && doubtful.is_empty() && entry.is_none() {
            let shapes: Vec<_> = lone.iter().take(6).map(|(_, array)| &array.shape).collect();
            return Err(Error::unreadable(format!(
                "expected the three tables U, V and W, and found {} of the shapes {shapes:?}",
                lone.len()
            )));
        }
        // The others count only if they are asked for, or are all that there is.
        if plausible.is_empty() || entry.is_some() {
            plausible.extend(doubtful);
        }
        if plausible.is_empty() || entry.is_some() {
            plausible.extend(lone.into_iter().map(|(name, x)| (name, Tables::Stacked(x))));
        }
        if plausible.is_empty() {
            return Err(Error::unreadable("there is no table of numbers here"));
        }
        entries::pick(plausible, entry)
    }

    fn into_table(mut self) -> Option<Array> {
        let lone = &mut self.found.lone;
        if lone.len() > 1 {
            // Such as a line of sizes.
            lone.retain(|(_, array)| array.shape[0] > 1);
        }
        match (self.found.plausible.pop(), lone.pop()) {
            (None, Some((_, array))) | (Some((_, Tables::Stacked(array))), None) => {
                (lone.is_empty() && self.found.plausible.is_empty()).then_some(array)
            }
            _ => None,
        }
    }
}

/// Each way to read them.
pub(super) fn drafts(tables: Tables, format: Format) -> Result<Vec<Draft>, Error> {
    let mut drafts = tables.drafts()?;
    if format == Format::Uvw {
        drafts
            .iter_mut()
            .for_each(|draft| draft.third = Third::Rows);
    }
    Ok(drafts)
}

/// The table in a file that has just one, or why a file that may have been meant so has none.
pub(super) fn only_table(bytes: &[u8]) -> Result<Option<(Format, Array)>, Error> {
    let mut container = Container::of_binary(bytes, None).unwrap_or_else(|| {
        let text = &shared::decode(bytes)?.to_ascii_lowercase();
        let decimals = &Decimals::of_floats();
        Container::of_text(Text { text, decimals })
    })?;
    let format = container.format;
    let fault = container.fault.take();
    match container.into_table() {
        Some(table) => Ok(Some((format, table))),
        None => fault.map_or(Ok(None), Err),
    }
}

/// Whether it has the sizes of all three tables.
pub(super) fn is_stack(array: &Array) -> bool {
    arrangements::is_plausible_stack(array)
}

/// Whether they have the sizes of a scheme's factors.
pub(super) fn are_factors(tables: &[Array; 3]) -> bool {
    arrangements::are_plausible(tables.each_ref().map(|table| &table.shape[..]))
}

/// The same as [`drafts`], for tables from three files.
pub(super) fn drafts_of_three(tables: [Array; 3], format: Format) -> Result<Vec<Draft>, Error> {
    drafts(Tables::Apart(tables, Vec::new()), format)
}
