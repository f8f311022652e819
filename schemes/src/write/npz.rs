//! NumPy's archive, with the arrays `u`, `v` and `w` as AlphaTensor lays them out.

use std::io::Write;

use num_complex::Complex64;

use super::foreign::with_third_transposed;
use crate::{Coeff, Domain, Error, Form, Shape, Stage, Verified, limits, read};

/// A column for each product, with C flattened by columns. The numbers are `int64`, `float64` or
/// `complex128`, whichever is the first to hold them.
///
/// # Errors
///
/// If those would not read back as the same scheme.
pub fn npz(scheme: &Verified, shape: Shape) -> Result<Vec<u8>, Error> {
    let lost =
        || Error::unreadable("an npz holds only floats, which would lose these coefficients");
    if scheme.is_approximate() {
        return Err(lost());
    }
    let factors = with_third_transposed(scheme, shape);
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (stage, name) in Stage::ALL.into_iter().zip(["u.npy", "v.npy", "w.npy"]) {
        let array = npy(
            &factors[stage as usize],
            shape.entries(stage),
            scheme.domain(),
        )?;
        let mut write = || {
            let (mut member, checksum) = archive.new_file(name).start()?;
            let mut writer = checksum.wrap(&mut member);
            writer.write_all(&array)?;
            let (_, descriptor) = writer.finish()?;
            member.finish(descriptor)
        };
        write().expect("writing to memory");
    }
    archive.finish().expect("writing to memory");
    let again = read::from_bytes(&bytes, None).map_err(|_| lost())?.scheme;
    let is_same = again.rank() == scheme.rank() && again.is_numerical() == scheme.is_numerical();
    is_same.then_some(bytes).ok_or_else(lost)
}

fn npy(products: &[Form], entries: usize, domain: Domain) -> Result<Vec<u8>, Error> {
    let (element, size) = match domain {
        _ if domain.is_complex() => ("<c16", 16),
        Domain::Integers | Domain::Modulo2 => ("<i8", 8),
        _ => ("<f8", 8),
    };
    let rank = products.len();
    limits::check(
        entries * rank * size,
        limits::FILE_BYTES / 3,
        "bytes in an array",
    )?;
    let mut data = vec![0; entries * rank * size];
    for (product, form) in products.iter().enumerate() {
        for (entry, coeff) in form.terms() {
            let Complex64 { re, im } = coeff.to_complex();
            let whole = |coeff: &Coeff| coeff.to_i64().unwrap_or(re as i64).to_le_bytes();
            let words = match domain {
                Domain::Modulo2 => [whole(&coeff.modulo_2().unwrap_or(Coeff::ONE)); 2],
                Domain::Integers => [whole(coeff); 2],
                _ => [re.to_le_bytes(), im.to_le_bytes()],
            };
            data[(entry * rank + product) * size..][..size]
                .copy_from_slice(&words.as_flattened()[..size]);
        }
    }
    let header =
        format!("{{'descr': '{element}', 'fortran_order': False, 'shape': ({entries}, {rank}), }}");
    // The data starts at a multiple of 64 bytes.
    let header = format!("{header:117}\n");
    let length = (header.len() as u16).to_le_bytes();
    Ok([b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), &data].concat())
}
