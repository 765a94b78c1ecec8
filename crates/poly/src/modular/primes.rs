//! Sequences of prime fields.

use super::Field;

/// Every large prime exceeds 2 to this power.
pub(crate) const PRIME_BITS: u64 = 62;

/// The first large primes, found by the compiler.
const TABLE: [Field; 24] = {
    let mut table = [field_below((1 << 63) + 1); 24];
    let mut position = 1;
    while position < table.len() {
        table[position] = field_below(table[position - 1].modulus());
        position += 1;
    }
    table
};

/// With these bases, the test of Miller and Rabin is exact for every 64-bit number.
const WITNESSES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// The fields of the primes below 2^63, from the largest down.
pub(crate) fn large_primes() -> impl Iterator<Item = Field> {
    let mut last = TABLE[TABLE.len() - 1];
    TABLE.iter().copied().chain(std::iter::repeat_with(move || {
        last = field_below(last.modulus());
        last
    }))
}

/// The fields of the primes from 11 up. Smaller ones too often merge the roots of a polynomial.
pub(crate) fn small_primes() -> impl Iterator<Item = Field> {
    (11..).step_by(2).filter(|&number| is_prime(number)).map(Field::new)
}

const fn field_below(odd: u64) -> Field {
    let mut candidate = odd - 2;
    while !is_prime(candidate) {
        candidate -= 2;
    }
    Field::new(candidate)
}

const fn is_prime(number: u64) -> bool {
    let mut position = 0;
    while position < WITNESSES.len() {
        if number.is_multiple_of(WITNESSES[position]) {
            return number == WITNESSES[position];
        }
        position += 1;
    }
    if number < 41 * 41 {
        return true;
    }
    let field = Field::new(number);
    while position > 0 && is_strong_probable_prime(field, WITNESSES[position - 1]) {
        position -= 1;
    }
    position == 0
}

const fn is_strong_probable_prime(field: Field, base: u64) -> bool {
    let order = field.modulus() - 1;
    let mut squarings = order.trailing_zeros();
    let mut power = field.pow(field.element(base), order >> squarings);
    if field.balanced(power) == 1 {
        return true;
    }
    while squarings > 0 && field.balanced(power) != -1 {
        power = field.mul(power, power);
        squarings -= 1;
    }
    squarings > 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primality_agrees_with_trial_division() {
        for number in 2..6000u64 {
            let divisible = (2..=number.isqrt()).any(|divisor| number % divisor == 0);
            assert_eq!(is_prime(number), !divisible, "{number}");
        }
        assert_eq!(TABLE[0].modulus(), (1 << 63) - 25);
        assert!(!is_prime(149_491 * 747_451 * 34_233_211));
    }
}
