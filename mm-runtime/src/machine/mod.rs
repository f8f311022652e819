//! What the hardware and the operating system offer: instructions, caches, pages and threads.

pub(crate) mod cpu;
pub(crate) mod isa;
pub(crate) mod memory;
pub(crate) mod team;
pub(crate) mod workspace;
