//! NumPy's archives of named arrays.

use std::io::{BufReader, Read};

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

use super::binary::{Counted, unsound_archive};
use super::data::{Budget, Data};
use super::npy;
use crate::read::entries::is_named;
use crate::read::shared::excerpt;
use crate::{Error, limits};

pub(super) fn matches(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// If a member is named `entry`, no other is unpacked.
pub(super) fn read(bytes: &[u8], entry: Option<&str>) -> Result<Data, Error> {
    let archive = ZipArchive::from_slice(bytes).map_err(unsound_archive)?;
    let mut members = Vec::new();
    for record in archive.entries() {
        let record = record.map_err(unsound_archive)?;
        let path = String::from_utf8_lossy(record.file_path().as_ref()).into_owned();
        if path.ends_with("/data.pkl") {
            return Err(Error::unreadable(
                "this is a file of PyTorch's; save its tensors with `numpy.savez`",
            ));
        }
        members.push((path.trim_end_matches(".npy").to_owned(), record));
    }
    if members.is_empty() {
        return Err(Error::unreadable("this archive is empty"));
    }
    let wanted = |(name, _): &(String, _)| entry.is_some_and(|entry| is_named(name, entry));
    if members.iter().any(wanted) {
        members.retain(wanted);
    }
    let budget = &Budget::new(0);
    let member = |(name, record): (String, ZipFileHeaderRecord)| {
        let data =
            open(&archive, &record, budget).and_then(|mut file| npy::read(&mut file, budget));
        Ok((
            name.clone(),
            data.map_err(|error| error.in_member(&excerpt(&name)))?,
        ))
    };
    let members: Result<_, Error> = members.into_iter().map(member).collect();
    members.map(Data::Record)
}

/// A member, which is unpacked as it is read. Its length and its checksum are tested at its end.
fn open<'a>(
    archive: &'a ZipSliceArchive<&[u8]>,
    record: &ZipFileHeaderRecord,
    budget: &'a Budget,
) -> Result<impl Read + use<'a>, Error> {
    // The size that an archive declares may be false, so the scan checks this again.
    let declared = record.uncompressed_size_hint();
    let declared = declared.try_into().unwrap_or(usize::MAX);
    limits::check(declared, limits::FILE_BYTES, "bytes in an unpacked entry")?;
    if record.flags().is_encrypted() {
        return Err(unsound_archive("it is encrypted"));
    }
    let member = archive.get_entry(record.wayfinder());
    let member = member.map_err(unsound_archive)?;
    let file = member.data();
    let packed = Counted { file, budget };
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
