//! NumPy files that hold U, V and W with one column for each product.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::npy::{self, Array};
use crate::read::Draft;
use crate::read::shared::{Decimals, dense, excerpt};
use crate::{Error, limits, nearest};

pub(in crate::read) fn is_numpy(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") || bytes.starts_with(npy::MAGIC)
}

/// The arrays of one entry. An archive needs none if it has one member, or the members u, v and w.
pub(in crate::read) fn arrays(bytes: &[u8], entry: Option<&str>) -> Result<Vec<Array>, Error> {
    if bytes.starts_with(npy::MAGIC) && entry.is_none() {
        return npy::matrices(bytes);
    }
    let damaged = |error: &dyn std::error::Error| {
        Error::unreadable(format!("this is not a sound npz archive: {error}"))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    // Keys such as `3,4,5` may be asked for as `3x4x5` or `3, 4, 5`.
    let key = |name: &str| name.trim_end_matches(".npy").to_lowercase().replace(' ', "").replace('x', ",");
    let names: Vec<_> = archive.file_names().map(|name| name.trim_end_matches(".npy").to_owned()).collect();
    let find = |wanted: &str| names.iter().position(|name| key(name) == key(wanted));
    let members = match entry {
        Some(entry) => find(entry).map(|member| vec![member]),
        None if names.len() == 1 => Some(vec![0]),
        None => ["u", "v", "w"].into_iter().map(find).collect(),
    };
    let mut arrays = Vec::new();
    for member in members.ok_or_else(|| no_such_entry(entry, &names))? {
        let member = archive.by_index(member).map_err(|error| damaged(&error))?;
        // The size that an archive declares may be false.
        let mut bytes = Vec::new();
        member
            .take(limits::FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| damaged(&error))?;
        limits::check(bytes.len(), limits::FILE_BYTES, "bytes in an unpacked entry")?;
        arrays.extend(npy::matrices(&bytes)?);
    }
    Ok(arrays)
}

fn no_such_entry(entry: Option<&str>, names: &[String]) -> Error {
    let some: Vec<_> = names.iter().take(6).map(|name| format!("`{}`", excerpt(name))).collect();
    let holds = format!("this archive has {} entries, such as {}", names.len(), some.join(", "));
    Error::unreadable(match entry {
        _ if names.is_empty() => "this archive is empty".to_owned(),
        None => format!("{holds}; pick one with `entry`"),
        Some(entry) => match nearest(entry, names.iter().map(String::as_str).filter(|name| name.len() < 100))
        {
            Some(near) => format!("there is no entry `{entry}`, and the nearest is `{near}`; {holds}"),
            None => format!("there is no entry `{entry}`; {holds}"),
        },
    })
}

pub(in crate::read) fn read(arrays: &[Array], decimals: &Decimals) -> Result<Draft, Error> {
    let [u, v, w] = arrays else {
        return Err(Error::unreadable(format!(
            "expected the three matrices U, V and W, found {}",
            arrays.len()
        )));
    };
    let [left, right, spread] = [u, v, w].map(|array| {
        limits::check(array.cols, limits::RANK, "products")?;
        let column = |col| dense((0..array.rows).map(|row| array.get(row, col, decimals)));
        (0..array.cols).map(column).collect::<Result<_, _>>()
    });
    Draft::of_products([u.rows, v.rows, w.rows], [left?, right?, spread?])
}
