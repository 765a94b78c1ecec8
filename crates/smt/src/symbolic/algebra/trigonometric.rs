//! Sines, cosines and their inverses.
//!
//! An angle is carried as its sine and cosine, and sums follow the addition theorem. Multiples of
//! pi/12 have values in square roots.

use std::f64::consts::{FRAC_PI_2, PI};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Sort, Term, UnaryFunction};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Sign};
use boxwood_poly::{Polynomial, Var};

use super::{Algebra, Family, Fraction, Identities, Kernel, Kind, MAX_MULTIPLE};
use crate::symbolic::{attempt, unary_function};

/// The work for the cosine of a sum of inverse functions.
const ANGLE_WORK: u64 = 200_000;

/// A sine and a cosine.
type Angle = (Fraction, Fraction);

impl Algebra {
    pub(super) fn times_pi(&mut self, numerator: i64, denominator: i64) -> Fraction {
        let pi = self.terms.pi();
        Fraction::from(self.kernel(pi, Kind::Plain))
            .scaled(&Rational::ratio(numerator, denominator))
    }

    pub(super) fn sin_cos(&mut self, x: &Fraction, budget: &Budget) -> Result<Angle, Exhausted> {
        let mut sum = (Fraction::whole(0), Fraction::whole(1));
        for (coefficient, part) in self.parts(x) {
            let angle = if part == self.times_pi(1, 1) {
                self.multiple_of_pi(&coefficient, budget)?
            } else if let Some(angle) = self.half_turns(&coefficient, &part) {
                angle
            } else if let Some(angle) = self.multiple_of_inverse(&coefficient, &part, budget)? {
                angle
            } else {
                self.multiple_of(&coefficient, &part, budget)?
            };
            sum = self.add_angles(&sum, &angle, budget)?;
        }
        Ok(sum)
    }

    fn multiple_of(
        &mut self,
        coefficient: &Rational,
        part: &Fraction,
        budget: &Budget,
    ) -> Result<Angle, Exhausted> {
        let (count, unit) = self.multiple(Family::Trigonometric, coefficient, part);
        let sine = self.application(UnaryFunction::Sin, &unit, Kind::Plain);
        let cosine = self.application(UnaryFunction::Cos, &unit, Kind::Plain);
        if let (Some(earlier), Some(later)) = (sine.max_variable(), cosine.max_variable())
            && earlier < later
        {
            self.kernels[later.index()].relation = Some((2, Polynomial::one() - sine.pow(2)));
        }
        self.repeat_angle(&(sine.into(), cosine.into()), count, budget)
    }

    fn multiple_of_pi(&mut self, factor: &Rational, budget: &Budget) -> Result<Angle, Exhausted> {
        // The factor is a number of right angles, and a rest of at most half of one.
        let right_angles = (factor * &Rational::from(2)).round();
        let rest = factor - &(Rational::from(right_angles.clone()) / Rational::from(2));
        let twelfths = &rest * &Rational::from(12);
        let rest = match twelfths.numerator().to_i64().filter(|_| twelfths.is_integer()) {
            Some(0) => (Fraction::whole(0), Fraction::whole(1)),
            Some(count) => {
                let [two, six] = [2, 6].map(|n| self.square_root(&Fraction::whole(n), budget));
                let (Some(two), Some(six)) = (two?, six?) else {
                    unreachable!("numbers have roots")
                };
                let quarter = Rational::ratio(1, 4);
                let sine = self.sum(&[six.clone(), two.negated()], budget)?.scaled(&quarter);
                let cosine = self.sum(&[six, two], budget)?.scaled(&quarter);
                self.repeat_angle(&(sine, cosine), count, budget)?
            }
            None => {
                let pi = self.times_pi(1, 1);
                self.multiple_of(&rest, &pi, budget)?
            }
        };
        let turns = right_angles.abs().rem_u64(4) as i64;
        let turns = if right_angles.is_negative() { -turns } else { turns };
        let turned = self.repeat_angle(&(Fraction::whole(1), Fraction::whole(0)), turns, budget)?;
        self.add_angles(&turned, &rest, budget)
    }

    /// A whole multiple of pi times integer variables.
    fn half_turns(&mut self, coefficient: &Rational, part: &Fraction) -> Option<Angle> {
        let [(monomial, _)] = part.numerator.terms() else { return None };
        let is_whole =
            |power: &&(Var, u32)| self.terms.sort_of(self.kernel_term(power.0)) == Sort::Int;
        let others: Vec<_> = monomial.powers().iter().filter(|power| !is_whole(power)).collect();
        let [&(other, 1)] = others[..] else { return None };
        if !(part.is_polynomial()
            && coefficient.is_integer()
            && self.terms.node(self.kernel_term(other)) == Node::Pi)
        {
            return None;
        }
        if coefficient.numerator().is_even() {
            return Some((Fraction::whole(0), Fraction::whole(1)));
        }
        let cosine = self.application(UnaryFunction::Cos, part, Kind::Plain);
        self.kernels[cosine.max_variable()?.index()].relation = Some((2, Polynomial::one()));
        Some((Fraction::whole(0), cosine.into()))
    }

    /// A whole multiple of `asin u`, `atan u` or `atan2(y, x)`.
    fn multiple_of_inverse(
        &mut self,
        coefficient: &Rational,
        part: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Angle>, Exhausted> {
        let count = coefficient.numerator().to_i64().filter(|count| {
            coefficient.is_integer()
                && part.is_polynomial()
                && count.abs_diff(0) <= MAX_MULTIPLE as u64
        });
        let (count, u, is_sine) = match (count, self.kind_of(&part.numerator)) {
            (Some(count), Some(Kind::Asin(u))) => (count, u, true),
            (Some(count), Some(Kind::Atan(u))) => (count, u, false),
            (Some(count), Some(Kind::Angle(y, x))) => {
                let squares = [self.mul(&x, &x, budget)?, self.mul(&y, &y, budget)?];
                let radius = self.square_root(&self.sum(&squares, budget)?, budget)?;
                let Some(scale) = radius.and_then(|radius| radius.recip()) else { return Ok(None) };
                let angle = (self.mul(&y, &scale, budget)?, self.mul(&x, &scale, budget)?);
                return self.repeat_angle(&angle, count, budget).map(Some);
            }
            _ => return Ok(None),
        };
        let square = self.mul(&u, &u, budget)?;
        let square = if is_sine { square.negated() } else { square };
        let radicand = self.sum(&[Fraction::whole(1), square], budget)?;
        let Some(root) = self.square_root(&radicand, budget)? else { return Ok(None) };
        let angle = match root.recip() {
            _ if is_sine => (u, root),
            Some(cosine) => (self.mul(&u, &cosine, budget)?, cosine),
            None => return Ok(None),
        };
        self.repeat_angle(&angle, count, budget).map(Some)
    }

    fn square_root(
        &mut self,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        self.real_power(x, &Rational::ratio(1, 2), budget)
    }

    fn add_angles(&self, a: &Angle, b: &Angle, budget: &Budget) -> Result<Angle, Exhausted> {
        let sine = [self.mul(&a.0, &b.1, budget)?, self.mul(&a.1, &b.0, budget)?];
        let cosine = [self.mul(&a.1, &b.1, budget)?, self.mul(&a.0, &b.0, budget)?.negated()];
        Ok((self.sum(&sine, budget)?, self.sum(&cosine, budget)?))
    }

    fn repeat_angle(&self, angle: &Angle, count: i64, budget: &Budget) -> Result<Angle, Exhausted> {
        let mut sum = (Fraction::whole(0), Fraction::whole(1));
        for _ in 0..count.abs() {
            sum = self.add_angles(&sum, angle, budget)?;
        }
        Ok(if count < 0 { (sum.0.negated(), sum.1) } else { sum })
    }

    /// `asin x` or `atan x`. Both are odd, and `atan x + atan (1/x) = pi/2` for positive `x`.
    pub(super) fn inverse(
        &mut self,
        function: UnaryFunction,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<Fraction, Exhausted> {
        if let Some(angle) = self.known_angle(function, x, budget)? {
            return Ok(angle);
        }
        if x.leads_negative() {
            return Ok(self.inverse(function, &x.negated(), budget)?.negated());
        }
        if function == UnaryFunction::Asin {
            return Ok(self.application(function, x, Kind::Asin(x.clone())).into());
        }
        let is_flipped = match x.as_constant() {
            Some(value) => value > Rational::one(),
            None => x.numerator.monic() < x.denominator,
        };
        if let (true, Some(sign), Some(reciprocal)) = (is_flipped, self.strict_sign(x), x.recip()) {
            let right_angle = self.times_pi(if sign == Sign::Negative { -1 } else { 1 }, 2);
            let other = self.application(function, &reciprocal, Kind::Atan(reciprocal.clone()));
            return self.sum(&[right_angle, (-other).into()], budget);
        }
        Ok(self.application(function, x, Kind::Atan(x.clone())).into())
    }

    /// The multiple of pi/12 between -pi/2 and pi/2 whose sine or tangent is `x`, if there is one.
    fn known_angle(
        &mut self,
        function: UnaryFunction,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        let range = self.range_of(&x.numerator) / self.range_of(&x.denominator);
        let twelfths = unary_function(function).apply(range) * (12.0 / PI);
        let count = twelfths.mid().round();
        if !(twelfths - count).is_subset(Interval::new(-1e-6, 1e-6)) || twelfths.is_empty() {
            return Ok(None);
        }
        let count = (count as i64).clamp(-6, 6);
        let (sine, cosine) = self.multiple_of_pi(&Rational::ratio(count, 12), budget)?;
        let scale = if function == UnaryFunction::Asin { Fraction::whole(1) } else { cosine };
        let difference = self.sum(&[self.mul(x, &scale, budget)?, sine.negated()], budget)?;
        Ok(difference.numerator.is_zero().then(|| self.times_pi(count, 12)))
    }

    /// Whether a sum of inverse functions and pi is zero, as in Machin's formula. It is if some
    /// multiple has the cosine 1 and is smaller than a full turn.
    pub(super) fn is_zero_angle(
        &mut self,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let is_angle = |kernel: Var| {
            let Kernel { kind, term, .. } = &self.kernels[kernel.index()];
            matches!(kind, Kind::Asin(_) | Kind::Atan(_) | Kind::Angle(..))
                || self.terms.node(*term) == Node::Pi
        };
        let terms = x.numerator.terms();
        if self.identities != Identities::All
            || !x.is_polynomial()
            || terms.len() < 2
            || !terms.iter().all(|term| term.0.as_var().is_some_and(is_angle))
        {
            return Ok(false);
        }
        let whole = Polynomial::from(&x.numerator.to_integer().1);
        let range = self.range_of(&whole);
        if !(range.contains(0.0) && range.mag() < 2.0 * PI) {
            return Ok(false);
        }
        let angle = attempt(ANGLE_WORK, budget, |budget| self.sin_cos(&whole.into(), budget))?;
        Ok(angle.is_some_and(|(_, cosine)| cosine == Fraction::whole(1)))
    }

    /// `u`, if `function` of `argument` is `asin (sin u)` or the like with `u` on the main branch.
    pub(super) fn undone(&mut self, function: UnaryFunction, argument: Term) -> Option<Fraction> {
        use UnaryFunction::*;
        let Node::Unary(inner, u) = self.terms.node(argument) else { return None };
        // These doubles lie just inside the branches.
        let branch = match (function, inner) {
            (Asin, Sin) | (Atan, Tan) => Interval::new(-FRAC_PI_2, FRAC_PI_2),
            (Acos, Cos) => Interval::new(0.0, PI),
            _ => return None,
        };
        self.range(u).is_subset(branch).then(|| self.forms.get(&u).cloned())?
    }

    pub(super) fn atan2(
        &mut self,
        y: &Fraction,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        let (right_angles, slope) = match (self.strict_sign(x), self.strict_sign(y)) {
            (Some(Sign::Positive), _) => (0, self.divide(y, x, budget)?),
            (_, Some(Sign::Positive)) => (1, self.divide(&x.negated(), y, budget)?),
            (_, Some(Sign::Negative)) => (-1, self.divide(&x.negated(), y, budget)?),
            _ => {
                let [a, b] = [y, x].map(|operand| self.term_of(operand));
                let term = self.terms.binary(BinaryFunction::Atan2, a, b);
                return Ok(Some(self.kernel(term, Kind::Angle(y.clone(), x.clone())).into()));
            }
        };
        let Some(slope) = slope else { return Ok(None) };
        let rest = self.inverse(UnaryFunction::Atan, &slope, budget)?;
        let base = self.times_pi(right_angles, 2);
        self.sum(&[base, rest], budget).map(Some)
    }
}
