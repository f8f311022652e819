//! The types that the SIMD kernel serves, and the one backend of each.

use super::Backend;
use crate::float::{self, Allowance};
use crate::kernel::simd::{self, Lane};
use crate::machine::OnceBox;

pub(crate) trait Tuned: Lane {
    fn backend() -> &'static Backend<Self>;
}

macro_rules! tuned {
    ($($lane:ty: $inspect:expr),*) => {$(
        impl Tuned for $lane {
            #[inline]
            fn backend() -> &'static Backend<Self> {
                static BACKEND: OnceBox<Backend<$lane>> = OnceBox::new();
                // The kernels are compiled here, and not in each user's crate.
                #[inline(never)]
                fn build() -> Box<Backend<$lane>> {
                    Box::new(Backend::new(simd::kernel($inspect)))
                }
                BACKEND.get_or_init(build)
            }
        }
    )*};
}

tuned! {
    f32: |request| float::inspect(request, simd::scan),
    f64: |request| float::inspect(request, simd::scan),
    u8: |_| Allowance::unlimited(),
    u16: |_| Allowance::unlimited(),
    u32: |_| Allowance::unlimited(),
    u64: |_| Allowance::unlimited()
}
