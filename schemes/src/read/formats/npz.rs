//! NumPy files that hold U, V and W with one column for each product.

use std::cell::Cell;
use std::io::{self, BufReader, Read};

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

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
    let archive = ZipArchive::from_slice(bytes).map_err(unsound_archive)?;
    let records: Result<Vec<_>, _> = archive.entries().collect();
    let records = records.map_err(unsound_archive)?;
    // Keys such as `3,4,5` may be asked for as `3x4x5` or `3, 4, 5`.
    let key = |name: &str| {
        name.trim_end_matches(".npy")
            .to_lowercase()
            .replace(' ', "")
            .replace('x', ",")
    };
    let name = |record: &ZipFileHeaderRecord| {
        let path = record.file_path();
        String::from_utf8_lossy(path.as_ref())
            .trim_end_matches(".npy")
            .to_owned()
    };
    let names: Vec<_> = records.iter().map(name).collect();
    let find = |wanted: &str| names.iter().position(|name| key(name) == key(wanted));
    let members = match entry {
        Some(entry) => find(entry).map(|member| vec![member]),
        None if names.len() == 1 => Some(vec![0]),
        None => ["u", "v", "w"].into_iter().map(find).collect(),
    };
    let members = members.ok_or_else(|| no_such_entry(entry, &names))?;
    let packed_bytes = Cell::new(0);
    let mut scanner = Scanner::new(&packed_bytes);
    for member in members {
        npy::scan(
            &mut open(&archive, &records[member], &packed_bytes)?,
            &mut scanner,
        )?;
    }
    scanner.finish()
}

/// A member, which is unpacked as it is read. Its length and its checksum are tested at its end.
fn open<'a>(
    archive: &'a ZipSliceArchive<&[u8]>,
    record: &ZipFileHeaderRecord,
    count: &'a Cell<usize>,
) -> Result<impl Read + use<'a>, Error> {
    // The size that an archive declares may be false, so the scan checks this again.
    let declared = record
        .uncompressed_size_hint()
        .try_into()
        .unwrap_or(usize::MAX);
    limits::check(declared, limits::FILE_BYTES, "bytes in an unpacked entry")?;
    if record.flags().is_encrypted() {
        return Err(unsound_archive("it is encrypted"));
    }
    let member = archive
        .get_entry(record.wayfinder())
        .map_err(unsound_archive)?;
    let file = member.data();
    let packed = Counted { file, count };
    let unpacked: Box<dyn Read> = match record.compression_method() {
        CompressionMethod::STORE => Box::new(packed),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(BufReader::new(packed))),
        _ => {
            return Err(unsound_archive(
                "NumPy compresses only by deflate, and this was not",
            ));
        }
    };
    Ok(member.verifying_reader(unpacked))
}

/// Counts the bytes that are really read, so that an expansion shows at once and no header can hide
/// it.
struct Counted<'a> {
    file: &'a [u8],
    count: &'a Cell<usize>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file
            .read(buffer)
            .inspect(|&read| self.count.set(self.count.get().saturating_add(read)))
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
