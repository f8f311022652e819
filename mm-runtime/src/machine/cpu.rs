//! Which processor this is.

use super::OnceBox;
use crate::tuning::{Family, Processor};

/// Asking is slow in a virtual machine, so that is done once.
pub(crate) fn processor() -> &'static Processor {
    static PROCESSOR: OnceBox<Processor> = OnceBox::new();
    PROCESSOR.get_or_init(|| Box::new(detect()))
}

#[cfg(all(target_arch = "x86_64", not(miri)))]
fn detect() -> Processor {
    const ZEN_5: u8 = 0x1a;
    let cpuid = raw_cpuid::CpuId::new();
    let bytes = |level: u8| {
        let mut caches = cpuid.get_cache_parameters()?;
        let cache = caches.find(|cache| cache.level() == level)?;
        let lines = cache.sets() * cache.associativity() * cache.physical_line_partitions();
        Some(lines * cache.coherency_line_size())
    };
    let features = cpuid.get_extended_feature_info();
    let is_server = features.is_some_and(|info| info.has_avx512f()) && bytes(2) >= Some(1 << 20);
    let number = cpuid.get_feature_info().map(|info| info.family_id());
    let family = match cpuid
        .get_vendor_info()
        .as_ref()
        .map(|vendor| vendor.as_str())
    {
        Some("AuthenticAMD") if number >= Some(ZEN_5) => Family::Zen5,
        Some("AuthenticAMD") => Family::Zen,
        Some("GenuineIntel") if is_server => Family::Xeon,
        _ => Family::Other,
    };
    Processor::new(family, bytes(2), bytes(3))
}

#[cfg(not(all(target_arch = "x86_64", not(miri))))]
fn detect() -> Processor {
    Processor::new(Family::Other, None, None)
}
