//! Weispfenning's virtual substitution, for a variable of degree at most two.
//!
//! The values of the variable that satisfy a formula form finitely many intervals. Each begins at
//! minus infinity, at a root where some atom turns true, or just after such a root. So `exists` is
//! a disjunction over those test points. They are not polynomials, but the sign of a polynomial at
//! one of them is a formula in the other variables.

use boxwood_budget::Exhausted;
use boxwood_cad::internal::Id;
use boxwood_expr::Var;
use boxwood_num::{Integer, Sign};
use boxwood_poly::IntPolynomial;

use super::formula::{Formula, Formulas};
use super::signs::Signs;

/// The number `(rational + factor * sqrt(radicand)) / divisor`, with `factor` -1, 0 or 1.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Root {
    pub(super) rational: IntPolynomial,
    pub(super) factor: Sign,
    pub(super) radicand: IntPolynomial,
    pub(super) divisor: IntPolynomial,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// Far out on this side.
    Infinity(Sign),
    /// At the root, or infinitely close to it on this side.
    Near(Root, Sign),
}

/// A place, and the condition under which it exists.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct TestPoint {
    pub(super) guard: Formula,
    pub(super) place: Place,
}

impl Root {
    pub(super) fn quotient(rational: IntPolynomial, divisor: IntPolynomial) -> Self {
        Self { rational, factor: Sign::Zero, radicand: IntPolynomial::zero(), divisor }
    }
}

impl Formulas<'_> {
    /// The test points for atoms of degree at most two, walking the line in `direction`.
    pub(super) fn test_points(
        &mut self,
        atoms: &[(Id, Signs)],
        var: Var,
        direction: Sign,
    ) -> Result<Vec<TestPoint>, Exhausted> {
        let start = TestPoint { guard: Formula::TRUE, place: Place::Infinity(-direction) };
        let mut points = indexmap::IndexSet::from([start]);
        for &(id, signs) in
            atoms.iter().filter(|atom| self.degree_in(atom.0, var) > 0).collect::<Vec<_>>()
        {
            // The slopes at a root that turn the atom true, there or just after.
            let (slopes, side) = match signs.contains(Sign::Zero) {
                true => ((!signs).flipped(), Sign::Zero),
                false => (signs, direction),
            };
            let slopes = slopes.flipped_if(direction == Sign::Negative);
            points.extend(self.roots(id, var, slopes, side)?);
        }
        Ok(points.into_iter().collect())
    }

    /// The places on `side` of the roots at which the slope has one of the signs `slopes`, and of
    /// a double root. The polynomial is linear or quadratic.
    pub(super) fn roots(
        &mut self,
        id: Id,
        var: Var,
        slopes: Signs,
        side: Sign,
    ) -> Result<Vec<TestPoint>, Exhausted> {
        let mut coefficients = self.polynomial(id).coefficients_in(var);
        self.budget.spend(10 * self.weight(id))?;
        coefficients.resize(3, IntPolynomial::zero());
        let [c, b, a] = &coefficients[..] else { unreachable!("there are three") };
        let conditions = [self.atom(a, Signs::ZERO)?, self.atom(b, slopes)?];
        let mut roots = vec![(self.and(&conditions)?, Root::quotient(-c, b.clone()))];
        if !a.is_zero() {
            let product = a.try_mul(c, self.budget)?.scale(&Integer::from(4));
            let radicand = &b.try_mul(b, self.budget)? - &product;
            let conditions =
                [self.atom(a, Signs::NOT_ZERO)?, self.atom(&radicand, Signs::NOT_NEGATIVE)?];
            let guard = self.and(&conditions)?;
            // The slope at either root is its multiple of the square root.
            for factor in
                [Sign::Negative, Sign::Positive].into_iter().filter(|&s| slopes.contains(s))
            {
                let (radicand, divisor) = (radicand.clone(), a.scale(&Integer::from(2)));
                roots.push((guard, Root { rational: -b, factor, radicand, divisor }));
            }
        }
        roots.retain(|root| root.0 != Formula::FALSE);
        let point = |(guard, root)| TestPoint { guard, place: Place::Near(root, side) };
        Ok(roots.into_iter().map(point).collect())
    }

    /// The guard of the point, and the formula there. Unless the point is a root itself, `var` must
    /// not occur under a quantifier.
    pub(super) fn substitute(
        &mut self,
        formula: Formula,
        var: Var,
        point: &TestPoint,
    ) -> Result<Formula, Exhausted> {
        let substituted = self.map_atoms(formula, &[var], &mut |this, id, signs| {
            this.budget.spend(20 * this.weight(id))?;
            let polynomial = this.polynomial(id).clone();
            match &point.place {
                Place::Near(root, Sign::Zero) => this.at_root(&polynomial, var, root, signs),
                _ if signs == signs.flipped() => {
                    let vanishes = this.vanishes(&polynomial, var)?;
                    if signs == Signs::ZERO { Ok(vanishes) } else { this.negate(vanishes) }
                }
                Place::Near(root, side) => this.beside_root(&polynomial, var, root, *side, signs),
                Place::Infinity(side) => this.at_infinity(&polynomial, var, *side, signs),
            }
        })?;
        self.and(&[point.guard, substituted])
    }

    /// Says that the polynomial is zero for every value of `var`.
    pub(super) fn vanishes(
        &mut self,
        polynomial: &IntPolynomial,
        var: Var,
    ) -> Result<Formula, Exhausted> {
        let coefficients = polynomial.coefficients_in(var);
        let parts: Result<Vec<_>, _> =
            coefficients.iter().map(|coefficient| self.atom(coefficient, Signs::ZERO)).collect();
        self.and(&parts?)
    }

    /// Says that the first of `count` numbers that is not zero, or else zero, has one of the signs.
    fn first_nonzero(
        &mut self,
        count: usize,
        signs: Signs,
        mut number_has: impl FnMut(&mut Self, usize, Signs) -> Result<Formula, Exhausted>,
    ) -> Result<Formula, Exhausted> {
        let mut result = number_has(self, count - 1, signs)?;
        for index in (0..count - 1).rev() {
            let decides = number_has(self, index, signs & Signs::NOT_ZERO)?;
            let passes = [number_has(self, index, Signs::ZERO)?, result];
            result = self.either([decides, Formula::TRUE], passes)?;
        }
        Ok(result)
    }

    fn at_infinity(
        &mut self,
        polynomial: &IntPolynomial,
        var: Var,
        side: Sign,
        signs: Signs,
    ) -> Result<Formula, Exhausted> {
        let coefficients = polynomial.coefficients_in(var);
        self.first_nonzero(coefficients.len(), signs, |this, index, signs| {
            let power = coefficients.len() - 1 - index;
            let flips = side == Sign::Negative && power % 2 == 1;
            this.atom(&coefficients[power], signs.flipped_if(flips))
        })
    }

    fn beside_root(
        &mut self,
        polynomial: &IntPolynomial,
        var: Var,
        root: &Root,
        side: Sign,
        signs: Signs,
    ) -> Result<Formula, Exhausted> {
        let next = |last: &IntPolynomial| last.contains(var).then(|| last.derivative(var));
        let derivatives: Vec<_> = std::iter::successors(Some(polynomial.clone()), next).collect();
        self.first_nonzero(derivatives.len(), signs, |this, order, signs| {
            let flips = side == Sign::Negative && order % 2 == 1;
            this.at_root(&derivatives[order], var, root, signs.flipped_if(flips))
        })
    }

    fn at_root(
        &mut self,
        polynomial: &IntPolynomial,
        var: Var,
        root: &Root,
        signs: Signs,
    ) -> Result<Formula, Exhausted> {
        let budget = self.budget;
        let mut coefficients = polynomial.coefficients_in(var);
        // Horner's rule gives the value as (a + b * factor * sqrt(radicand)) / divisor^degree.
        let (mut a, mut b) = (coefficients.pop().unwrap_or_default(), IntPolynomial::zero());
        let mut scale = IntPolynomial::one();
        for coefficient in coefficients.iter().rev() {
            scale = scale.try_mul(&root.divisor, budget)?;
            let mut next =
                &a.try_mul(&root.rational, budget)? + &coefficient.try_mul(&scale, budget)?;
            if root.factor != Sign::Zero {
                next += &b.try_mul(&root.radicand, budget)?;
                b = &b.try_mul(&root.rational, budget)? + &a;
            }
            a = next;
        }
        let b = if root.factor == Sign::Negative { -b } else { b };
        let divisor =
            if coefficients.len() % 2 == 1 { &root.divisor } else { &IntPolynomial::one() };
        if b.is_zero() {
            return self.quotient(divisor, signs, |this, signs| this.atom(&a, signs));
        }
        let square = b.try_mul(&b, budget)?.try_mul(&root.radicand, budget)?;
        let norm = &a.try_mul(&a, budget)? - &square;
        self.quotient(divisor, signs, |this, signs| this.surd([&a, &b, &norm], signs))
    }

    /// The sign of `a + b * sqrt(c)`, where `norm` is `a^2 - b^2 c`.
    fn surd(&mut self, parts: [&IntPolynomial; 3], signs: Signs) -> Result<Formula, Exhausted> {
        let [a, b, norm] = parts;
        if !signs.contains(Sign::Zero) {
            let opposite = self.surd(parts, !signs)?;
            return self.negate(opposite);
        }
        if signs == Signs::ZERO {
            let falling = [self.atom(a, Signs::NOT_NEGATIVE)?, self.atom(b, Signs::NOT_POSITIVE)?];
            let rising = [self.atom(a, Signs::NOT_POSITIVE)?, self.atom(b, Signs::NOT_NEGATIVE)?];
            let parts = [self.either(falling, rising)?, self.atom(norm, Signs::ZERO)?];
            return self.and(&parts);
        }
        let by_a = [self.atom(a, signs)?, self.atom(norm, Signs::NOT_NEGATIVE)?];
        let by_b = [self.atom(b, signs)?, self.atom(norm, Signs::NOT_POSITIVE)?];
        self.either(by_a, by_b)
    }

    /// Says that a quotient has one of the signs, where its divisor is not zero.
    pub(super) fn quotient(
        &mut self,
        divisor: &IntPolynomial,
        signs: Signs,
        mut dividend_has: impl FnMut(&mut Self, Signs) -> Result<Formula, Exhausted>,
    ) -> Result<Formula, Exhausted> {
        if signs == signs.flipped() || divisor.is_constant() {
            return dividend_has(self, signs.flipped_if(divisor.constant_term().is_negative()));
        }
        let plus = [self.atom(divisor, Signs::POSITIVE)?, dividend_has(self, signs)?];
        let minus = [self.atom(divisor, Signs::NEGATIVE)?, dividend_has(self, signs.flipped())?];
        self.either(plus, minus)
    }
}
