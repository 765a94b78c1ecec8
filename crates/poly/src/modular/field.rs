//! The integers modulo an odd prime, in Montgomery's form so that a product needs no division.

use boxwood_num::Integer;

/// An element of a [`Field`]: the number times 2^64, reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Residue(u64);

impl Residue {
    pub(crate) const ZERO: Self = Self(0);

    pub(crate) fn is_zero(self) -> bool {
        self.0 == 0
    }
}

/// The integers modulo an odd number below 2^63. Inverses need it to be prime.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    modulus: u64,
    /// The inverse of the modulus, modulo 2^64.
    inverse: u64,
    one: Residue,
    /// 2^128, reduced: a product with it puts a number into Montgomery's form.
    conversion: Residue,
}

impl Field {
    pub(crate) const fn new(modulus: u64) -> Self {
        // Newton's iteration doubles the number of right bits.
        let mut inverse = modulus;
        while modulus.wrapping_mul(inverse) != 1 {
            inverse = inverse.wrapping_mul(2u64.wrapping_sub(modulus.wrapping_mul(inverse)));
        }
        let one = modulus.wrapping_neg() % modulus;
        let conversion = (one as u128 * one as u128 % modulus as u128) as u64;
        Self { modulus, inverse, one: Residue(one), conversion: Residue(conversion) }
    }

    pub(crate) const fn modulus(self) -> u64 {
        self.modulus
    }

    pub(crate) const fn one(self) -> Residue {
        self.one
    }

    #[inline]
    pub(crate) const fn element(self, number: u64) -> Residue {
        self.mul(Residue(number), self.conversion)
    }

    #[inline]
    pub(crate) fn reduce(self, number: &Integer) -> Residue {
        match number.to_i64() {
            Some(small) if small < 0 => self.neg(self.element(small.unsigned_abs())),
            Some(small) => self.element(small.unsigned_abs()),
            None => self.element(number.rem_u64(self.modulus)),
        }
    }

    /// The representative nearest to zero.
    #[inline]
    pub(crate) const fn balanced(self, a: Residue) -> i64 {
        let value = self.mul(a, Residue(1)).0;
        if value > self.modulus / 2 { value as i64 - self.modulus as i64 } else { value as i64 }
    }

    #[inline]
    pub(crate) const fn add(self, a: Residue, b: Residue) -> Residue {
        self.sub(Residue(a.0 + b.0), Residue(self.modulus))
    }

    #[inline]
    pub(crate) const fn sub(self, a: Residue, b: Residue) -> Residue {
        let difference = a.0.wrapping_sub(b.0);
        let borrow = (difference as i64 >> 63) as u64;
        Residue(difference.wrapping_add(self.modulus & borrow))
    }

    #[inline]
    pub(crate) const fn neg(self, a: Residue) -> Residue {
        self.sub(Residue::ZERO, a)
    }

    #[inline]
    pub(crate) const fn mul(self, a: Residue, b: Residue) -> Residue {
        let product = a.0 as u128 * b.0 as u128;
        // This multiple of the modulus has the same low word, so the high words differ exactly.
        let multiple = (product as u64).wrapping_mul(self.inverse) as u128 * self.modulus as u128;
        self.sub(Residue((product >> 64) as u64), Residue((multiple >> 64) as u64))
    }

    pub(crate) const fn pow(self, mut base: Residue, mut exponent: u64) -> Residue {
        let mut power = self.one;
        while exponent > 1 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        if exponent == 1 { self.mul(power, base) } else { power }
    }

    /// The inverse of an element other than zero, by Fermat's little theorem.
    pub(crate) fn inv(self, a: Residue) -> Residue {
        if a == self.one { a } else { self.pow(a, self.modulus - 2) }
    }

    /// Replaces elements other than zero by their inverses, for the price of one inversion.
    pub(crate) fn invert_all(self, elements: &mut [Residue]) {
        let mut product = self.one;
        let mut prefixes = Vec::with_capacity(elements.len());
        for &element in &*elements {
            prefixes.push(product);
            product = self.mul(product, element);
        }
        let mut inverse = self.inv(product);
        for (element, prefix) in elements.iter_mut().zip(prefixes).rev() {
            (*element, inverse) = (self.mul(inverse, prefix), self.mul(inverse, *element));
        }
    }
}
