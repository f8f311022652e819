//! Default float products keep each entry's digits, at sizes where a scheme runs.
//!
//! With `--nocapture` the tests print their errors and paths, and `MM_SIDE` sets the size.

mod complex;
mod exact;
#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod flags;
mod oracle;
mod other_paths;
mod structured;

/// Runs each generic test for both precisions.
macro_rules! for_both {
    ($($(#[$attribute:meta])* $test:ident)*) => {$(
        mod $test {
            #[test]
            $(#[$attribute])*
            fn single() {
                super::$test::<f32>();
            }

            #[test]
            $(#[$attribute])*
            fn double() {
                super::$test::<f64>();
            }
        }
    )*};
}

use for_both;
