//! The choice of an instruction set, made once at run time.

use pulp::Simd;

use super::OnceBox;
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

fn cap() -> &'static str {
    static CAP: OnceBox<String> = OnceBox::new();
    CAP.get_or_init(|| {
        let cap = std::env::var_os("MM_ISA").unwrap_or_default();
        Box::new(cap.to_string_lossy().trim().to_lowercase())
    })
}

/// Whether IFMA, VNNI and GFNI may be used along with AVX-512.
#[cfg(target_arch = "x86_64")]
pub(crate) fn extensions_allowed() -> bool {
    cap() != "avx512base"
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
    #[inline]
    pub fn current() -> Self {
        static CHOSEN: OnceBox<Isa> = OnceBox::new();
        *CHOSEN.get_or_init(|| {
            let cap = cap();
            let Some(widest) = NAMES.iter().position(|&name| name == cap || cap.is_empty()) else {
                panic!("MM_ISA is `{cap}`, but must be one of {}", NAMES.join(", "))
            };
            let found = NAMES[widest..].iter().find_map(|name| Self::named(name));
            Box::new(found.unwrap_or(Self::Portable(pulp::Scalar128b)))
        })
    }

    fn named(name: &str) -> Option<Self> {
        match name {
            #[cfg(target_arch = "x86_64")]
            "avx512" | "avx512base" => pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            "avx2" => pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            "neon" => pulp::aarch64::Neon::try_new().map(Self::Neon),
            _ => None,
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
