//! The choice of an instruction set, made once at run time.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use pulp::Simd;

use crate::tuning::Registers;

/// An instruction set. Holding one proves that the processor has it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    Portable(pulp::Scalar128b),
}

/// The values of `MM_ISA`, widest first.
const NAMES: [&str; 5] = ["avx512", "avx512base", "avx2", "neon", "portable"];

/// The place in [`NAMES`] of the one in use, plus 1, or 0 before it has been found. It is no lock,
/// so a forked child cannot hang here.
static CHOSEN: AtomicU8 = AtomicU8::new(0);

/// Whether IFMA, VNNI and GFNI may be used along with AVX-512.
#[cfg(target_arch = "x86_64")]
pub(crate) fn extensions_allowed() -> bool {
    NAMES[usize::from(Isa::chosen()) - 1] != "avx512base"
}

/// A `Simd` that can enable its instructions in a function of three arguments. Where those are
/// references, the compiler then knows that they do not overlap, which a closure's captures would
/// hide.
pub(crate) trait Instructions: Simd {
    fn enabled<X, Y, Z, R>(self, x: X, y: Y, z: Z, work: impl FnOnce(X, Y, Z) -> R) -> R;
}

macro_rules! instructions {
    ($($(#[$condition:meta])? $simd:ty: $(#[$attribute:meta])*;)*) => {$(
        $(#[$condition])?
        impl Instructions for $simd {
            #[inline(always)]
            fn enabled<X, Y, Z, R>(self, x: X, y: Y, z: Z, work: impl FnOnce(X, Y, Z) -> R) -> R {
                $(#[$attribute])*
                unsafe fn call<X, Y, Z, R>(x: X, y: Y, z: Z, work: impl FnOnce(X, Y, Z) -> R) -> R {
                    work(x, y, z)
                }
                // SAFETY: a `Simd` proves that the processor has its instructions.
                unsafe { call(x, y, z, work) }
            }
        }
    )*};
}

instructions! {
    #[cfg(target_arch = "x86_64")]
    pulp::x86::V4: #[inline] #[target_feature(enable = "avx2,fma,avx512f,avx512bw,avx512dq,avx512vl")];
    #[cfg(target_arch = "x86_64")]
    pulp::x86::V3: #[inline] #[target_feature(enable = "avx2,fma")];
    #[cfg(target_arch = "aarch64")]
    pulp::aarch64::Neon: #[inline] #[target_feature(enable = "neon")];
    // Inlined, it would make every caller save registers.
    pulp::Scalar128b: #[inline(never)];
}

/// Evaluates an expression with the current instruction set's `Simd`. It is compiled once for each.
macro_rules! with_simd {
    ($simd:pat => $work:expr) => {{
        use $crate::machine::isa::Isa;
        match Isa::current() {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512($simd) => $work,
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2($simd) => $work,
            #[cfg(target_arch = "aarch64")]
            Isa::Neon($simd) => $work,
            Isa::Portable($simd) => $work,
        }
    }};
}

/// Evaluates an expression with the instructions of a `Simd` enabled, by default the current one's,
/// so that its loops are vectorised.
macro_rules! vectorised {
    ($simd:expr => $work:expr) => {
        $crate::machine::isa::compiled_for(
            $simd,
            #[inline(always)]
            || $work,
        )
    };
    ($work:expr) => {
        $crate::machine::isa::compiled_for_current(
            #[inline(always)]
            || $work,
        )
    };
}

pub(crate) use {vectorised, with_simd};

/// A closure that could be called again is reached through a shim, which may not be inlined, and is
/// then some thirty times slower. The bound here leaves it none.
#[inline(always)]
pub(crate) fn compiled_for<R>(simd: impl Simd, work: impl FnOnce() -> R) -> R {
    simd.vectorize(work)
}

#[inline]
pub(crate) fn compiled_for_current<R>(work: impl FnOnce() -> R) -> R {
    with_simd!(simd => compiled_for(simd, work))
}

/// Calls `work` with the current instruction set [enabled](Instructions).
#[inline(always)]
pub(crate) fn widest<X, Y, Z, R>(x: X, y: Y, z: Z, work: impl FnOnce(X, Y, Z) -> R) -> R {
    with_simd!(simd => simd.enabled(x, y, z, work))
}

pub(crate) fn registers<S: Simd>(_: S) -> Registers {
    Registers {
        name: Isa::current().name(),
        bytes: size_of::<S::u64s>(),
        count: S::REGISTER_COUNT,
    }
}

impl Isa {
    /// The widest that the processor has and `MM_ISA` allows.
    ///
    /// # Panics
    ///
    /// If `MM_ISA` names no instruction set. A typing slip would otherwise spoil a measurement
    /// unseen.
    #[inline(always)]
    pub fn current() -> Self {
        match Self::chosen() {
            // SAFETY: it was chosen only if the processor has it.
            #[cfg(target_arch = "x86_64")]
            1 | 2 => Self::Avx512(unsafe { pulp::x86::V4::new_unchecked() }),
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            3 => Self::Avx2(unsafe { pulp::x86::V3::new_unchecked() }),
            // SAFETY: as above.
            #[cfg(target_arch = "aarch64")]
            4 => Self::Neon(unsafe { pulp::aarch64::Neon::new_unchecked() }),
            _ => Self::Portable(pulp::Scalar128b),
        }
    }

    #[inline(always)]
    fn chosen() -> u8 {
        match CHOSEN.load(Relaxed) {
            0 => Self::choose(),
            chosen => chosen,
        }
    }

    #[cold]
    fn choose() -> u8 {
        let cap = std::env::var_os("MM_ISA").unwrap_or_default();
        let cap = cap.to_string_lossy().trim().to_lowercase();
        let Some(widest) = NAMES.iter().position(|&name| name == cap || cap.is_empty()) else {
            panic!("MM_ISA is `{cap}`, but must be one of {}", NAMES.join(", "))
        };
        let is_absent = |name: &&&str| !Self::is_available(name);
        let chosen = 1 + widest + NAMES[widest..].iter().take_while(is_absent).count();
        CHOSEN.store(chosen as u8, Relaxed);
        chosen as u8
    }

    fn is_available(name: &str) -> bool {
        match name {
            #[cfg(target_arch = "x86_64")]
            "avx512" | "avx512base" => pulp::x86::V4::is_available(),
            #[cfg(target_arch = "x86_64")]
            "avx2" => pulp::x86::V3::is_available(),
            #[cfg(target_arch = "aarch64")]
            "neon" => pulp::aarch64::Neon::is_available(),
            _ => name == "portable",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            Self::Portable(_) => "portable",
        }
    }
}
