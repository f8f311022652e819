//! NumPy files that hold U, V and W with one column for each product.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use zip::ZipArchive;

use super::array::{Array, Scanner, unsound_archive};
use super::npy;
use crate::read::Draft;
use crate::read::shared::{Decimals, excerpt};
use crate::{Error, limits, nearest};

pub(in crate::read) fn is_numpy(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
        || bytes.starts_with(b"PK\x05\x06")
        || bytes.starts_with(npy::MAGIC)
}

/// The arrays of one entry. An archive needs none if it has one member, or the members u, v and w.
pub(in crate::read) fn arrays(bytes: &[u8], entry: Option<&str>) -> Result<[Array; 3], Error> {
    if bytes.starts_with(npy::MAGIC) && entry.is_none() {
        let whole = Cell::new(bytes.len());
        let mut scanner = Scanner::new(&whole);
        npy::scan(&mut { bytes }, &mut scanner)?;
        return scanner.finish();
    }
    let packed_bytes = Cell::new(0);
    let mut archive = ZipArchive::new(Counted {
        file: Cursor::new(bytes),
        count: &packed_bytes,
    })
    .map_err(unsound_archive)?;
    // Keys such as `3,4,5` may be asked for as `3x4x5` or `3, 4, 5`.
    let key = |name: &str| {
        name.trim_end_matches(".npy")
            .to_lowercase()
            .replace(' ', "")
            .replace('x', ",")
    };
    let names: Vec<_> = archive
        .file_names()
        .map(|name| name.trim_end_matches(".npy").to_owned())
        .collect();
    let find = |wanted: &str| names.iter().position(|name| key(name) == key(wanted));
    let members = match entry {
        Some(entry) => find(entry).map(|member| vec![member]),
        None if names.len() == 1 => Some(vec![0]),
        None => ["u", "v", "w"].into_iter().map(find).collect(),
    };
    let members = members.ok_or_else(|| no_such_entry(entry, &names))?;
    // The directory does not count.
    packed_bytes.set(0);
    let mut scanner = Scanner::new(&packed_bytes);
    for member in members {
        let mut member = archive.by_index(member).map_err(unsound_archive)?;
        // The size that an archive declares may be false, so the scan checks this again.
        let declared = member.size().try_into().unwrap_or(usize::MAX);
        limits::check(declared, limits::FILE_BYTES, "bytes in an unpacked entry")?;
        npy::scan(&mut member, &mut scanner)?;
    }
    scanner.finish()
}

/// Counts the bytes that are really read, so that an expansion shows at once and no header can hide it.
struct Counted<'a> {
    file: Cursor<&'a [u8]>,
    count: &'a Cell<usize>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file
            .read(buffer)
            .inspect(|&read| self.count.set(self.count.get().saturating_add(read)))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

fn no_such_entry(entry: Option<&str>, names: &[String]) -> Error {
    let some: Vec<_> = names
        .iter()
        .take(6)
        .map(|name| format!("`{}`", excerpt(name)))
        .collect();
    let holds = format!(
        "this archive has {} entries, such as {}",
        names.len(),
        some.join(", ")
    );
    Error::unreadable(match entry {
        _ if names.is_empty() => "this archive is empty".to_owned(),
        None => format!("{holds}; pick one with `entry`"),
        Some(entry) => match nearest(
            entry,
            names
                .iter()
                .map(String::as_str)
                .filter(|name| name.len() < 100),
        ) {
            Some(near) => {
                format!("there is no entry `{entry}`, and the nearest is `{near}`; {holds}")
            }
            None => format!("there is no entry `{entry}`; {holds}"),
        },
    })
}

pub(in crate::read) fn read([u, v, w]: &[Array; 3], decimals: &Decimals) -> Result<Draft, Error> {
    let factors = [
        u.columns(decimals)?,
        v.columns(decimals)?,
        w.columns(decimals)?,
    ];
    Draft::of_products([u.rows, v.rows, w.rows], factors)
}
