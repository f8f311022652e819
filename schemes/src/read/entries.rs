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

/// A scheme with no name, or with that of another, is known by its number from 1.
pub(super) fn pick<T>(mut schemes: Vec<(String, T)>, entry: Option<&str>) -> Result<T, Error> {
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
    let place = match entry {
        None => (names.len() == 1).then_some(0),
        Some(entry) => names
            .iter()
            .position(|name| is_named(name, entry))
            .or_else(|| {
                // The last part of a path will do, if no other ends so.
                let ends_so =
                    |&place: &usize| names[place].rsplit('.').take(1).any(|x| is_named(x, entry));
                let mut places = (0..names.len()).filter(ends_so);
                places.next().filter(|_| places.next().is_none())
            }),
    };
    if let Some(place) = place {
        return Ok(schemes.swap_remove(place).1);
    }
    let some = names
        .iter()
        .take(6)
        .map(|name| format!("`{}`", excerpt(name)));
    let some = some.collect::<Vec<_>>().join(", ");
    let holds = format!("this file has {} entries, such as {some}", names.len());
    let Some(entry) = entry else {
        let error = Error::unreadable(format!("{holds}; pick one with `entry`"));
        return Err(error.with_entries(names));
    };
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
