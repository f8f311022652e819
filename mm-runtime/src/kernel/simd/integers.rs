//! What only vectors of integers can do.

use pulp::Simd;

use super::{Vector, words};

macro_rules! on_words {
    ($($method:ident: $operation:path),*) => {$(
        #[inline(always)]
        pub fn $method(self, other: Self) -> Self {
            Self(self.0, $operation(self.0, self.1, other.1))
        }
    )*};
}

impl<S: Simd> Vector<u64, S> {
    on_words!(and: Simd::and_u64s, or: Simd::or_u64s, xor: Simd::xor_u64s);
    on_words!(widening: words::widening, widening_high: words::widening_high);
    on_words!(pairs: words::pairs, byte_pairs: words::byte_pairs);

    /// The bits of the floats that are equal to words of up to 32 bits. A longer word gives some
    /// float of at most 2^63 in size.
    #[inline(always)]
    pub fn to_floats(mut self) -> Self {
        if const { Self::LANES == 8 } {
            // AVX-512 has an instruction for this.
            for lane in self.lanes_mut() {
                *lane = (*lane as i64 as f64).to_bits();
            }
            return self;
        }
        // From 2^52 on, the low bits of a float count ones.
        let offset = self.filled(((1u64 << 52) as f64).to_bits());
        let raised = self.and(self.filled(u32::MAX.into())).or(offset);
        (raised.as_lanes_of::<f64>() - offset.as_lanes_of()).as_lanes_of()
    }

    /// The difference, with `modulus` added where it is negative.
    #[inline(always)]
    pub fn sub_modulo(self, other: Self, modulus: Self) -> Self {
        let is_negative = self.0.greater_than_u64s(other.1, self.1);
        let zero = self.filled(0);
        self - other + Self(self.0, self.0.select_u64s(is_negative, modulus.1, zero.1))
    }

    /// The sum, with no carry from the low half of a word to the high.
    #[cfg(not(target_arch = "aarch64"))]
    #[inline(always)]
    pub fn add_halves(self, other: Self) -> Self {
        self.of_bits(self.0.add_u32s(self.cast(), other.cast()))
    }

    /// The same for each quarter.
    #[inline(always)]
    pub fn add_quarters(self, other: Self) -> Self {
        self.of_bits(self.0.add_u16s(self.cast(), other.cast()))
    }
}

impl<S: Simd> Vector<u16, S> {
    /// As for words. pulp cannot select among such lanes.
    #[inline(always)]
    pub fn sub_modulo(self, other: Self, modulus: Self) -> Self {
        let shortfall = Self(self.0, self.0.max_u16s(self.1, other.1)) - self;
        let is_negative = Self(self.0, self.0.min_u16s(shortfall.1, self.filled(1).1));
        self - other + is_negative * modulus
    }
}

impl<S: Simd> Vector<u32, S> {
    on_words!(min: Simd::min_u32s, and: Simd::and_u32s);

    /// The high 32 bits of each lane times `factor`.
    #[inline(always)]
    pub fn high_product(self, factor: u32) -> Self {
        let factors = self.0.splat_u64s(factor.into());
        self.of_bits(words::high_products(self.0, self.cast(), factors))
    }

    /// The low and the high 16 bits of each lane.
    #[inline(always)]
    pub fn halves(self) -> [Self; 2] {
        let high = self.0.wrapping_dyn_shr_u32s(self.1, self.filled(16).1);
        [self.and(self.filled(0xffff)), Self(self.0, high)]
    }

    /// The inverse of that.
    #[inline(always)]
    pub fn of_halves([low, high]: [Self; 2]) -> Self {
        let simd = low.0;
        let raised = simd.wrapping_dyn_shl_u32s(high.1, high.filled(16).1);
        Self(simd, simd.or_u32s(low.1, raised))
    }
}
