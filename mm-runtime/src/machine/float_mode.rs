//! A thread's floating-point mode and exception flags.
//!
//! The mode is the direction of rounding, whether subnormals are flushed to zero, and which
//! exceptions trap. The compiler does not know that arithmetic depends on it, so only a call that
//! it cannot see into is sure to stay between two changes.

#![allow(unsafe_code)]

/// The registers that hold both.
#[derive(Clone, Copy)]
pub(super) struct FloatState {
    mode: usize,
    flags: usize,
}

impl FloatState {
    /// Runs `work` in this mode, and returns the flags that it raised too. The thread's own state
    /// is put back, even after a panic.
    pub fn run<R>(self, work: impl FnOnce() -> R) -> (R, usize) {
        struct Restore(FloatState);

        impl Drop for Restore {
            fn drop(&mut self) {
                self.0.install();
            }
        }

        let _own = Restore(Self::current());
        Self { flags: 0, ..self }.install();
        (work(), Self::current().flags)
    }

    /// Sets flags that [`run`](Self::run) returned on another thread. This never traps.
    pub fn raise(flags: usize) {
        let own = Self::current();
        if flags & !own.flags != 0 {
            Self {
                flags: own.flags | flags,
                ..own
            }
            .install();
        }
    }
}

#[cfg(all(
    any(target_arch = "x86_64", target_arch = "x86"),
    target_feature = "sse",
    not(miri)
))]
impl FloatState {
    pub fn current() -> Self {
        const FLAGS: usize = 0x3f;
        let mut mxcsr = 0u32;
        // SAFETY: the target has SSE, and this writes only the variable.
        unsafe {
            std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut mxcsr, options(nostack, preserves_flags))
        };
        Self {
            mode: mxcsr as usize & !FLAGS,
            flags: mxcsr as usize & FLAGS,
        }
    }

    fn install(self) {
        let mxcsr = (self.mode | self.flags) as u32;
        // SAFETY: every bit was read from this register, so no reserved one is set. The mode is one
        // in which the caller of the product runs the same code.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const mxcsr, options(nostack)) };
    }
}

#[cfg(all(target_arch = "aarch64", not(miri)))]
impl FloatState {
    pub fn current() -> Self {
        let (mode, flags);
        // SAFETY: any program may read these registers.
        unsafe {
            std::arch::asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) mode, out(reg) flags, options(nostack));
        }
        Self { mode, flags }
    }

    fn install(self) {
        // SAFETY: every bit was read from these registers, so no reserved one is set. The mode is
        // one in which the caller of the product runs the same code.
        unsafe {
            std::arch::asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) self.mode, in(reg) self.flags, options(nostack));
        }
    }
}

/// Elsewhere each thread keeps its own state. WebAssembly has none.
#[cfg(any(
    miri,
    not(any(
        all(
            any(target_arch = "x86_64", target_arch = "x86"),
            target_feature = "sse"
        ),
        target_arch = "aarch64"
    ))
))]
impl FloatState {
    pub fn current() -> Self {
        Self { mode: 0, flags: 0 }
    }

    fn install(self) {
        let _ = self.mode;
    }
}
