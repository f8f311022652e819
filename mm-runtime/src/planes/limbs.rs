//! Words of 32 bits by their limbs, where three narrow products are quicker than one of words.
//!
//! The kernel cuts the words as it encodes them. So there are no planes to fill, and a scheme's sums
//! are those of whole words.

use super::{Word, call, padded, start_cycles};
use crate::MatRef;
use crate::execute::{Job, Report};
use crate::kernel::{Target, Update};
use crate::machine::workspace::Pool;
use crate::matrix::{Same, Shape};
use crate::narrow::{self, LIMB_PRODUCTS, Short};
use crate::select::{Description, Options};
use crate::tuning::{MR, narrow as tuning};

pub(super) fn cycles(shape: Shape) -> f64 {
    let Shape { m, k, n } = padded(shape);
    let speed = tuning::LIMB_EFFICIENCY * narrow::speed(Short::new(Short::LARGEST));
    let products = Shape::new(m.next_multiple_of(MR), k, n).volume() / speed;
    LIMB_PRODUCTS * (products + shape.areas().sum() * tuning::ENTRY_CYCLES) + start_cycles(shape)
}

/// `None` unless both types are `u32`.
pub(super) fn multiply<E: Word, W: Word>(
    [a, b]: [MatRef<E>; 2],
    Target { c, update }: Target<W>,
    options: Options,
    pool: &Pool,
) -> Option<Report> {
    let (factors, product) = (Same::<E, u32>::identity()?, Same::<W, u32>::identity()?);
    let Update { alpha, beta } = update.cast(product);
    assert!(!alpha.negative, "only a scheme's coefficient has a sign");
    let job = Job {
        alpha: alpha.factor,
        beta,
        ..Job::product(factors.view(a), factors.view(b), product.view_mut(c))
    };
    Some(call(&narrow::for_words(), None, job, options, pool))
}

pub(super) fn describe(shape: Shape, options: Options) -> Description {
    let (backend, pool) = (narrow::for_words(), Pool::new());
    let mut description = backend.driver(None, options, &pool).describe(shape);
    description.text += ", by limbs, or on planes if the entries are small";
    description
}
