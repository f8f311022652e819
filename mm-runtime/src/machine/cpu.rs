//! The caches of this processor, and how their speed compares with its arithmetic.

/// What block sizes and cutoffs depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu {
    /// Bytes in one core's second-level cache.
    pub l2_bytes: usize,
    /// Bytes that can be read over and over as fast as a leaf needs them.
    pub streamed_bytes: usize,
    /// Bytes of the last-level cache that one product can count on.
    pub l3_bytes: usize,
    /// The part of those that is still there after a few leaves.
    pub lasting_bytes: usize,
    /// Bytes of operands that the multiply-add units get through, at most, in a cycle.
    pub fma_bytes_per_cycle: f64,
    /// Bytes that one core moves in a cycle when its data is in the last-level cache.
    pub near_bytes_per_cycle: f64,
    /// The same, for main memory.
    pub far_bytes_per_cycle: f64,
    /// The same, for runs too short to be prefetched by the hardware, where latency is the limit.
    pub strided_bytes_per_cycle: f64,
}

impl Cpu {
    /// For a processor that does not describe itself. Low bandwidths err towards fewer levels.
    const UNKNOWN: Self = Self {
        l2_bytes: 512 << 10,
        streamed_bytes: 128 << 10,
        l3_bytes: 8 << 20,
        lasting_bytes: 8 << 20,
        fma_bytes_per_cycle: 128.0,
        near_bytes_per_cycle: 10.0,
        far_bytes_per_cycle: 6.0,
        strided_bytes_per_cycle: 2.5,
    };

    /// Asking the processor is slow in a virtual machine, so that is done once.
    pub fn current() -> &'static Self {
        static CPU: super::OnceBox<Cpu> = super::OnceBox::new();
        CPU.get_or_init(|| Box::new(Self::detect()))
    }

    #[cfg(all(target_arch = "x86_64", not(miri)))]
    fn detect() -> Self {
        let cpuid = raw_cpuid::CpuId::new();
        let mut cpu = Self::UNKNOWN;
        for cache in cpuid.get_cache_parameters().into_iter().flatten() {
            let bytes = cache.associativity()
                * cache.physical_line_partitions()
                * cache.coherency_line_size()
                * cache.sets();
            match cache.level() {
                2 => cpu.l2_bytes = bytes.clamp(128 << 10, 4 << 20),
                // Other cores share it.
                3 => cpu.l3_bytes = bytes.min(32 << 20) / 2,
                _ => {}
            }
        }
        (cpu.streamed_bytes, cpu.lasting_bytes) = (cpu.l2_bytes / 4, cpu.l3_bytes);
        if cpuid
            .get_vendor_info()
            .is_some_and(|vendor| vendor.as_str() == "AuthenticAMD")
        {
            cpu.near_bytes_per_cycle = 18.0;
            cpu.strided_bytes_per_cycle = 3.2;
            if cpuid
                .get_feature_info()
                .is_some_and(|info| info.family_id() >= 0x1a)
            {
                // Zen 5, as measured on a server whose other cores were busy.
                (cpu.far_bytes_per_cycle, cpu.lasting_bytes) = (7.0, cpu.l3_bytes / 2);
            } else {
                // A 512-bit instruction runs as two halves, so the last-level cache keeps up with the multipliers.
                (cpu.fma_bytes_per_cycle, cpu.far_bytes_per_cycle) = (64.0, 10.0);
                cpu.streamed_bytes = cpu.streamed_bytes.max(cpu.l3_bytes / 8);
            }
        }
        cpu
    }

    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    fn detect() -> Self {
        Self::UNKNOWN
    }
}
