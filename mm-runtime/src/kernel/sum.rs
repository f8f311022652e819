//! One linear combination of blocks, from a scheme's code or from its bytes.

use crate::scheme::{Constant, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Sum(pub Vec<Summand>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Summand {
    pub block: usize,
    pub negative: bool,
    pub constant: Option<usize>,
}

impl Terms for Sum {
    fn plus(&mut self, block: usize) -> &mut Self {
        self.0.push(Summand {
            block,
            negative: false,
            constant: None,
        });
        self
    }

    fn minus(&mut self, block: usize) -> &mut Self {
        self.0.push(Summand {
            block,
            negative: true,
            constant: None,
        });
        self
    }

    fn times(&mut self, constant: Constant) -> &mut Self {
        if let Some(last) = self.0.last_mut() {
            last.constant = Some(constant.index);
        }
        self
    }
}

/// The forms of a compact program that are still to come.
pub(crate) struct Forms(pub &'static [u8]);

impl Forms {
    /// Sets `sum` to the next.
    pub fn read(&mut self, sum: &mut Sum) {
        sum.0.clear();
        for _ in 0..self.number() {
            let (block, coeff) = (self.number(), self.number());
            sum.0.push(Summand {
                block,
                negative: coeff % 2 == 1,
                constant: (coeff / 2).checked_sub(1),
            });
        }
    }

    fn number(&mut self) -> usize {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = self.0.split_off_first().expect("a whole form");
            value |= usize::from(byte & 0x7f) << shift;
            if byte & 0x80 == 0 {
                return value;
            }
            shift += 7;
        }
    }
}
