//! The choice of one scheme, in a file that has several.

use std::collections::HashMap;

use super::shared::{LONGEST_TOKEN, excerpt};
use crate::{Error, nearest};

/// A key such as `3,4,5` may be asked for as `3x4x5` or `(3, 4, 5)`.
pub(super) fn is_named(name: &str, entry: &str) -> bool {
    let key = |name: &str| {
        let name = name.trim_end_matches(".npy").to_lowercase();
        name.replace([' ', '(', ')'], "").replace('x', ",")
    };
    key(name) == key(entry)
}

/// What a file holds.
#[derive(Clone, Debug)]
pub enum Contents<T> {
    /// Its only scheme, or the one that was asked for.
    One(T),
    /// Each of its schemes, or the fault in it, under the name that `entry` takes.
    Several(Vec<(String, Result<T, Error>)>),
}

impl<T> Contents<T> {
    /// Takes each scheme a step further. `step` gets its name if it is one of several.
    pub(super) fn and_then<U>(
        self,
        step: impl Fn(T, Option<&str>) -> Result<U, Error>,
    ) -> Result<Contents<U>, Error> {
        let advance = |(name, outcome): (String, Result<T, Error>)| {
            let outcome = outcome.and_then(|scheme| step(scheme, Some(&name)));
            (name, outcome)
        };
        Ok(match self {
            Self::One(scheme) => Contents::One(step(scheme, None)?),
            Self::Several(entries) => Contents::Several(entries.into_iter().map(advance).collect()),
        })
    }

    pub(super) fn only(self) -> Result<T, Error> {
        match self {
            Self::One(scheme) => Ok(scheme),
            Self::Several(entries) => {
                let names: Vec<_> = entries.into_iter().map(|(name, _)| name).collect();
                let message = format!("{}; pick one with `entry`", summary(&names));
                Err(Error::unreadable(message))
            }
        }
    }
}

fn summary(names: &[String]) -> String {
    let quoted = |name: &String| format!("`{}`", excerpt(name));
    let some: Vec<_> = names.iter().take(6).map(quoted).collect();
    let some = some.join(", ");
    format!("this file has {} entries, such as {some}", names.len())
}

/// The scheme that `entry` names, or else all. One with no name, or with that of another, is known
/// by its number from 1.
pub(super) fn pick<T>(
    mut schemes: Vec<(String, T)>,
    entry: Option<&str>,
) -> Result<Contents<T>, Error> {
    let mut counts = HashMap::new();
    for (name, _) in &schemes {
        *counts.entry(name).or_insert(0) += 1;
    }
    let name = |(number, (name, _)): (usize, &(String, T))| match counts[name] {
        _ if name.is_empty() => number.to_string(),
        1 => name.clone(),
        _ => format!("{name}.{number}"),
    };
    let names: Vec<_> = (1..).zip(&schemes).map(name).collect();
    let Some(entry) = entry else {
        if names.len() == 1 {
            return Ok(Contents::One(schemes.remove(0).1));
        }
        let outcomes = schemes.into_iter().map(|(_, scheme)| Ok(scheme));
        return Ok(Contents::Several(names.into_iter().zip(outcomes).collect()));
    };
    let whole = names.iter().position(|name| is_named(name, entry));
    let place = whole.or_else(|| {
        // The last part of a path will do, if no other ends so.
        let ends_so = |&place: &usize| names[place].rsplit('.').take(1).any(|x| is_named(x, entry));
        let mut places = (0..names.len()).filter(ends_so);
        places.next().filter(|_| places.next().is_none())
    });
    if let Some(place) = place {
        return Ok(Contents::One(schemes.swap_remove(place).1));
    }
    let holds = summary(&names);
    let short = names
        .iter()
        .map(String::as_str)
        .filter(|name| name.len() <= LONGEST_TOKEN);
    Err(match nearest(entry, short) {
        _ if names.len() == 1 => only_one(entry),
        Some(near) => Error::unreadable(format!(
            "there is no entry `{entry}`, and the nearest is `{}`; {holds}",
            excerpt(near)
        )),
        None => Error::unreadable(format!("there is no entry `{entry}`; {holds}")),
    })
}

pub(super) fn only_one(entry: &str) -> Error {
    Error::unreadable(format!(
        "this file holds one scheme, so it has no entry `{entry}`"
    ))
}
