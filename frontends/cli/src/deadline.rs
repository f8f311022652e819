//! When a search must stop: after its time, or at Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Deadline {
    start: Instant,
    limit: Duration,
}

impl Deadline {
    /// From now on, Ctrl-C asks for a stop. A second one ends the program.
    pub fn after(limit: Duration) -> Result<Self> {
        ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        })?;
        Ok(Self {
            start: Instant::now(),
            limit,
        })
    }

    pub fn has_passed(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed) || self.start.elapsed() >= self.limit
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }
}

/// Parses an argument.
pub fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}
