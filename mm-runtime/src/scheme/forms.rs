//! Reads the linear forms of a scheme from its bytes.

/// A term of a linear form in blocks.
#[derive(Clone, Copy)]
pub(crate) struct Summand {
    pub block: usize,
    pub negative: bool,
    pub constant: Option<usize>,
}

/// The bytes of the linear forms that are still to come.
pub(crate) struct Forms(pub &'static [u8]);

impl Forms {
    /// The terms of the next. They must all be taken.
    #[inline]
    pub fn next(&mut self) -> impl Iterator<Item = Summand> {
        (0..self.number()).map(|_| {
            let block = self.number();
            let code = self.number();
            Summand {
                block,
                negative: code % 2 == 1,
                constant: (code / 2).checked_sub(1),
            }
        })
    }

    #[inline]
    fn number(&mut self) -> usize {
        let mut value = 0;
        for shift in (0..).step_by(7) {
            let byte = self.0.split_off_first().expect("a whole form");
            value |= usize::from(byte & 0x7f) << shift;
            if byte & 0x80 == 0 {
                break;
            }
        }
        value
    }
}
