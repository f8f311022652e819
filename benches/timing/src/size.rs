//! The size of a product, as a command line gives it.

use std::fmt;
use std::str::FromStr;

/// The sides of a product, written `N`, `MxKxN` or `M,K,N`.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub [usize; 3]);

impl Size {
    /// Operations in the classical product. Rates are quoted in these, whatever the algorithm.
    pub fn operations(self) -> f64 {
        2.0 * self.0.iter().map(|&side| side as f64).product::<f64>()
    }
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let side = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|&side| side > 0 && i32::try_from(side).is_ok())
        };
        match text
            .split(['x', 'X', '×', ','])
            .map(side)
            .collect::<Option<Vec<_>>>()
            .as_deref()
        {
            Some(&[n]) => Ok(Self([n; 3])),
            Some(&[m, k, n]) => Ok(Self([m, k, n])),
            _ => Err("a size is `N`, `MxKxN` or `M,K,N`, with positive sides"),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [m, k, n] = self.0;
        f.pad(&if m == k && k == n {
            n.to_string()
        } else {
            format!("{m}x{k}x{n}")
        })
    }
}
