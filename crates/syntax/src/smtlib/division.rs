//! Fractions, and `div` and `mod`, which are written with real division and the floor.
//!
//! By zero, `/`, `div` and `mod` are three unspecified functions of the dividend, while the arena has
//! only one, x/0. So `div` borrows it on the integers plus 1/3, and `mod` on the integers plus 2/3.
//! The three are then independent, unless a real division by zero has its dividend in those cosets
//! too. Once that can happen, the kind of division that came first keeps the cosets, and the other
//! gets uninterpreted functions in their place.

use boxwood_expr::{Function, Rational, Relation, Sort, Term, Terms, UnaryFunction};

use super::builtin::is_int;
use crate::error::{Result, fail};
use crate::limits::Steps;
use crate::{Position, literal};

/// Where a script keeps the values of its divisions by zero. Only for the `boxwood` command, and
/// outside the promise of stability.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct ZeroDivisors {
    owner: Option<Owner>,
    /// The function that `/` has on the cosets, if they are not its own.
    pub real: Option<Function>,
    /// The functions of `div` and of `mod`, if the cosets are not theirs.
    pub integer: Option<[Function; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Owner {
    Real,
    Integer,
}

impl ZeroDivisors {
    /// What `div` and `mod` add to a dividend to reach their cosets, if they use them.
    pub fn offsets(&self) -> Option<[Rational; 2]> {
        (self.owner == Some(Owner::Integer)).then(|| [1, 2].map(|n| Rational::ratio(n, 3)))
    }
}

/// Builds the divisions of one application.
pub(super) struct Divider<'a> {
    pub(super) state: &'a mut ZeroDivisors,
    pub(super) steps: &'a mut Steps,
    pub(super) has_functions: bool,
    pub(super) at: Position,
}

impl Divider<'_> {
    /// `(/ a b)`. This is how a rational is written, so two integers give one however long they are.
    pub(super) fn fraction(&mut self, terms: &mut Terms, a: Term, b: Term) -> Result<Term> {
        let whole = |term| terms.as_number(term).filter(|value| value.is_integer());
        if let Some((p, q)) = whole(a).zip(whole(b).filter(|q| !q.is_zero())) {
            // Reducing it takes quadratic time.
            self.steps.take(literal::steps(p).saturating_mul(literal::steps(q)) >> 10, self.at)?;
            return Ok(terms.number(p / q));
        }
        let quotient = terms.div(a, b);
        if !may_be_zero(terms, b) || avoids_the_cosets(terms, a) || self.owns(Owner::Real)? {
            return Ok(quotient);
        }
        let real = Sort::Real.into();
        let function =
            *self.state.real.get_or_insert_with(|| terms.declare_function("/0", &[real], real));
        let (three, whole) = (terms.number(3), is_int(terms, a));
        let triple = terms.mul(&[three, a]);
        let conditions = [is_zero(terms, b), is_int(terms, triple), terms.not(whole)];
        let (is_borrowed, own) = (terms.and(&conditions), stand_in(terms, function, a));
        Ok(terms.ite(is_borrowed, own, quotient))
    }

    pub(super) fn quotient(&mut self, terms: &mut Terms, a: Term, b: Term) -> Result<Term> {
        let (floor, _) = floor_by_magnitude(terms, a, b);
        let (zero, negated) = (terms.number(0), terms.neg(floor));
        let positive = terms.compare(Relation::Greater, b, zero);
        let regular = terms.ite(positive, floor, negated);
        self.unless_by_zero(terms, regular, a, b, 0)
    }

    pub(super) fn modulus(&mut self, terms: &mut Terms, a: Term, b: Term) -> Result<Term> {
        let (floor, magnitude) = floor_by_magnitude(terms, a, b);
        let multiple = terms.mul(&[magnitude, floor]);
        let regular = terms.sub(a, multiple);
        self.unless_by_zero(terms, regular, a, b, 1)
    }

    /// z3's `rem`: the modulus, with the sign of the divisor.
    pub(super) fn remainder(&mut self, terms: &mut Terms, a: Term, b: Term) -> Result<Term> {
        let (modulus, zero) = (self.modulus(terms, a, b)?, terms.number(0));
        let (is_natural, negated) =
            (terms.compare(Relation::GreaterEqual, b, zero), terms.neg(modulus));
        Ok(terms.ite(is_natural, modulus, negated))
    }

    /// `regular`, unless `b` is zero: then the value of `div` (0) or `mod` (1) by zero.
    fn unless_by_zero(
        &mut self,
        terms: &mut Terms,
        regular: Term,
        a: Term,
        b: Term,
        which: usize,
    ) -> Result<Term> {
        if !may_be_zero(terms, b) {
            return Ok(regular);
        }
        let unspecified = if self.owns(Owner::Integer)? {
            let (zero, offset) =
                (terms.number(0), terms.number(Rational::ratio(which as i64 + 1, 3)));
            let shifted = terms.add(&[a, offset]);
            let borrowed = terms.div(shifted, zero);
            terms.unary(UnaryFunction::Floor, borrowed)
        } else {
            let int = Sort::Int.into();
            let declare = || ["div0", "mod0"].map(|name| terms.declare_function(name, &[int], int));
            let function = self.state.integer.get_or_insert_with(declare)[which];
            stand_in(terms, function, a)
        };
        let by_zero = is_zero(terms, b);
        Ok(terms.ite(by_zero, unspecified, regular))
    }

    /// Whether this kind of division has the cosets. It takes them if they are free.
    fn owns(&mut self, kind: Owner) -> Result<bool> {
        let is_owner = *self.state.owner.get_or_insert(kind) == kind;
        if !is_owner && !self.has_functions {
            fail!(
                self.at,
                Unsupported,
                "`/` of a Real and `div` or `mod` cannot both have divisors that may be 0; \
                 for a positive b, write `(div a b)` as `(to_int (/ a b))`"
            );
        }
        Ok(is_owner)
    }
}

/// `function` of `a`, but undefined where division by zero is.
fn stand_in(terms: &mut Terms, function: Function, a: Term) -> Term {
    let (zero, value) = (terms.number(0), terms.apply(function, &[a]));
    let by_zero = terms.div(zero, zero);
    let is_defined = terms.compare(Relation::Equal, by_zero, by_zero);
    terms.ite(is_defined, value, value)
}

/// floor(a / |b|), from which Euclidean division follows.
fn floor_by_magnitude(terms: &mut Terms, a: Term, b: Term) -> (Term, Term) {
    let magnitude = terms.unary(UnaryFunction::Abs, b);
    let ratio = terms.div(a, magnitude);
    (terms.unary(UnaryFunction::Floor, ratio), magnitude)
}

pub(super) fn is_zero(terms: &mut Terms, term: Term) -> Term {
    let zero = terms.number(0);
    terms.compare(Relation::Equal, term, zero)
}

fn may_be_zero(terms: &Terms, divisor: Term) -> bool {
    terms.as_number(divisor).is_none_or(Rational::is_zero)
}

fn avoids_the_cosets(terms: &Terms, dividend: Term) -> bool {
    let is_no_third = |value: &Rational| !(value * Rational::from(3)).is_integer();
    terms.sort_of(dividend) == Sort::Int || terms.as_number(dividend).is_some_and(is_no_third)
}
