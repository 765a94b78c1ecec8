//! Variables and products of their powers.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Mul;

use smallvec::SmallVec;

/// The largest total degree that a budgeted operation produces. Beyond it, the operation stops with
/// [`Exhausted::Work`](boxwood_budget::Exhausted::Work).
pub const MAX_DEGREE: u32 = 1 << 20;

/// A variable, known by its index. Names are the caller's business.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The variable with this index.
    ///
    /// # Panics
    /// If `index` does not fit 32 bits.
    #[inline]
    pub const fn new(index: usize) -> Self {
        assert!(index <= u32::MAX as usize, "a variable's index must fit 32 bits");
        Self(index as u32)
    }

    /// The index given to [`new`](Self::new).
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

type Powers = SmallVec<[(Var, u32); 4]>;

/// A product of powers of variables.
///
/// Monomials are in graded reverse lexicographic order with `x0 > x1 > ...`: the higher total
/// degree is greater, then the lower exponent of the last variable in which they differ.
///
/// Constructors and products panic if the total degree does not fit 32 bits.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Monomial {
    degree: u32,
    /// By increasing variable, with positive exponents.
    powers: Powers,
}

impl Monomial {
    /// The empty product.
    pub fn one() -> Self {
        Self::default()
    }

    /// The monomial `var`.
    pub fn var(var: Var) -> Self {
        Self::power(var, 1)
    }

    /// The monomial `var ^ exponent`.
    pub fn power(var: Var, exponent: u32) -> Self {
        Self::from_sorted([(var, exponent)])
    }

    /// The product of the powers, which may repeat variables and come in any order.
    pub fn from_powers(powers: impl IntoIterator<Item = (Var, u32)>) -> Self {
        let mut monomial = Self::from_sorted(powers);
        monomial.powers.sort_unstable();
        monomial.powers.dedup_by(|next, kept| {
            let repeated = next.0 == kept.0;
            if repeated {
                kept.1 += next.1;
            }
            repeated
        });
        monomial
    }

    /// The product of powers of increasing variables. Exponents may be zero.
    #[inline]
    pub(crate) fn from_sorted(powers: impl IntoIterator<Item = (Var, u32)>) -> Self {
        let mut monomial = Self::one();
        powers.into_iter().for_each(|(var, exponent)| monomial.push(var, exponent));
        monomial
    }

    #[inline]
    fn push(&mut self, var: Var, exponent: u32) {
        if exponent > 0 {
            self.degree = self.degree.checked_add(exponent).expect("a degree must fit 32 bits");
            self.powers.push((var, exponent));
        }
    }

    /// The variables in increasing order, each with its positive exponent.
    #[inline]
    pub fn powers(&self) -> &[(Var, u32)] {
        &self.powers
    }

    /// The variables in increasing order.
    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.powers.iter().map(|&(var, _)| var)
    }

    /// The sum of the exponents.
    #[inline]
    pub fn degree(&self) -> u32 {
        self.degree
    }

    /// The exponent of `var`, or 0.
    #[inline]
    pub fn degree_in(&self, var: Var) -> u32 {
        self.powers.iter().find(|power| power.0 == var).map_or(0, |power| power.1)
    }

    /// Whether this is the empty product.
    #[inline]
    pub fn is_one(&self) -> bool {
        self.degree == 0
    }

    /// The variable, if the degree is 1.
    #[inline]
    pub fn as_var(&self) -> Option<Var> {
        (self.degree == 1).then(|| self.powers[0].0)
    }

    /// The product of the powers of the other variables.
    #[must_use]
    pub fn without(&self, var: Var) -> Self {
        Self::from_sorted(self.powers.iter().copied().filter(|power| power.0 != var))
    }

    /// Whether `multiple` is this monomial times another.
    pub fn divides(&self, multiple: &Self) -> bool {
        let mut theirs = multiple.powers.iter();
        self.degree <= multiple.degree
            && self.powers.iter().all(|&(var, exponent)| {
                theirs.find(|power| power.0 >= var).is_some_and(|&(v, e)| v == var && e >= exponent)
            })
    }

    /// The quotient, if `divisor` divides this monomial.
    pub fn divide(&self, divisor: &Self) -> Option<Self> {
        divisor.divides(self).then(|| self.combine(divisor, |a, b| a - b))
    }

    /// The greatest common divisor.
    #[must_use]
    pub fn gcd(&self, other: &Self) -> Self {
        self.combine(other, u32::min)
    }

    /// The least common multiple.
    #[must_use]
    pub fn lcm(&self, other: &Self) -> Self {
        self.combine(other, u32::max)
    }

    /// Applies `operation` to the two exponents of each variable.
    #[inline]
    fn combine(&self, other: &Self, operation: impl Fn(u32, u32) -> u32) -> Self {
        let (mut left, mut right) = (self.powers(), other.powers());
        let mut result = Self::one();
        while let (Some(&(u, a)), Some(&(v, b))) = (left.first(), right.first()) {
            let (a, b) = (if u <= v { a } else { 0 }, if v <= u { b } else { 0 });
            result.push(u.min(v), operation(a, b));
            left = &left[usize::from(u <= v)..];
            right = &right[usize::from(v <= u)..];
        }
        left.iter().for_each(|&(var, a)| result.push(var, operation(a, 0)));
        right.iter().for_each(|&(var, b)| result.push(var, operation(0, b)));
        result
    }

    /// Prints the monomial with the caller's names for the variables.
    pub fn display_with<N: fmt::Display>(&self, name: impl Fn(Var) -> N) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            if self.is_one() {
                return f.write_str("1");
            }
            for (position, &(var, exponent)) in self.powers.iter().enumerate() {
                write!(f, "{}{}", if position == 0 { "" } else { "*" }, name(var))?;
                if exponent > 1 {
                    write!(f, "^{exponent}")?;
                }
            }
            Ok(())
        })
    }
}

// The derived clone would copy the powers one by one.
impl Clone for Monomial {
    #[inline]
    fn clone(&self) -> Self {
        Self { degree: self.degree, powers: Powers::from_slice(&self.powers) }
    }
}

impl Mul for &Monomial {
    type Output = Monomial;

    fn mul(self, other: &Monomial) -> Monomial {
        self.combine(other, |a, b| a.checked_add(b).expect("a degree must fit 32 bits"))
    }
}

impl Ord for Monomial {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let reversed = || other.powers.iter().rev().cmp(self.powers.iter().rev());
        self.degree.cmp(&other.degree).then_with(reversed)
    }
}

impl PartialOrd for Monomial {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display_with(|var| var).fmt(f)
    }
}

impl fmt::Debug for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
