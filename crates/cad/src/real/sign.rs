//! The exact sign of a polynomial at a point.
//!
//! Let the latest coordinate `a` be a root of `t`. Then `p(a) = 0` exactly when `a` is a root of
//! `gcd(p, t)`, and since `a` is the only root of `t` in its bracket, and simple, that is when the
//! gcd changes sign over the bracket. The gcd is the subresultant of least degree whose leading
//! coefficient does not vanish, which is a question about the earlier coordinates alone. A gcd
//! that has the root then replaces `t`, so the tower gets simpler as it is used.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational, Sign};
use boxwood_poly::{IntPolynomial, Var};

use super::point::float_sign;
use super::{FIRST_PRECISION, Fiber, Point, Root};

impl Point {
    /// The sign of a polynomial whose variables all have values.
    pub(crate) fn sign(
        &self,
        polynomial: &IntPolynomial,
        budget: &Budget,
    ) -> Result<Sign, Exhausted> {
        budget.spend(2 + 4 * polynomial.terms().len() as u64)?;
        if let Some(sign) = float_sign(self.floats(polynomial)) {
            return Ok(sign);
        }
        if let Some(constant) = self.ground(polynomial, None, budget) {
            return Ok(constant.leading().map_or(Sign::Zero, Integer::sign));
        }
        let polynomial = self.specialize(polynomial, None, budget)?;
        if let Some(constant) = polynomial.as_constant() {
            return Ok(constant.sign());
        }
        let mut precision = FIRST_PRECISION;
        loop {
            if let Some(sign) = self.ball(&polynomial, precision, budget)?.sign() {
                return Ok(sign);
            }
            if precision == FIRST_PRECISION && self.is_zero(&polynomial, budget)? {
                return Ok(Sign::Zero);
            }
            precision *= 2;
        }
    }

    /// Whether a specialised polynomial vanishes.
    fn is_zero(&self, polynomial: &IntPolynomial, budget: &Budget) -> Result<bool, Exhausted> {
        let reduced = self.reduce(polynomial.clone(), None, budget)?;
        match self.tower().find(|(var, _)| reduced.contains(*var)) {
            Some((var, root)) => self.has_root(reduced, var, root, budget),
            None => Ok(reduced.is_zero()),
        }
    }

    /// The remainder of a specialised polynomial by the fibers of the tower, except that of `keep`.
    /// At the point it is the polynomial times a number other than zero.
    pub(crate) fn reduce(
        &self,
        mut polynomial: IntPolynomial,
        keep: Option<Var>,
        budget: &Budget,
    ) -> Result<IntPolynomial, Exhausted> {
        for (var, root) in self.tower().filter(|(var, _)| Some(*var) != keep) {
            budget.spend(polynomial.terms().len() as u64)?;
            let fiber = root.fiber();
            if polynomial.degree_in(var) as usize >= fiber.degree() {
                polynomial =
                    polynomial.pseudo_rem(&fiber.to_sparse(var), var, budget)?.normalized();
            }
        }
        Ok(polynomial)
    }

    /// A specialised polynomial as a polynomial in `var` over the point.
    pub(crate) fn fiber(
        &self,
        polynomial: &IntPolynomial,
        var: Var,
        budget: &Budget,
    ) -> Result<Fiber, Exhausted> {
        budget.spend(10 * (polynomial.terms().len() as u64 + u64::from(polynomial.degree())))?;
        let mut terms = polynomial.terms().iter();
        if terms.all(|(monomial, _)| monomial.variables().all(|other| other == var)) {
            return Ok(Fiber::Ground(polynomial.to_univariate().expect("there is one variable")));
        }
        let mut coefficients = polynomial.coefficients_in(var);
        while let Some(leading) = coefficients.last()
            && self.sign(leading, budget)? == Sign::Zero
        {
            coefficients.pop();
        }
        Ok(Fiber::new(coefficients))
    }

    /// The sign of a fiber in `var` at a rational.
    pub(super) fn fiber_sign(
        &self,
        fiber: &Fiber,
        var: Var,
        argument: &Rational,
        budget: &Budget,
    ) -> Result<Sign, Exhausted> {
        if let Fiber::Ground(polynomial) = fiber {
            let degree = polynomial.degree() as u64;
            let words = (polynomial.bits() + degree * argument.bits()) / 64;
            budget.spend(degree * (8 + words * (2 + argument.bits() / 64) / 8))?;
            return Ok(polynomial.sign_at(argument));
        }
        let value = |other| (other == var).then(|| argument.clone());
        self.sign(&fiber.to_sparse(var).specialize(value, budget)?, budget)
    }

    /// Whether a specialised polynomial vanishes when `var` is `root`.
    pub(super) fn has_root(
        &self,
        mut polynomial: IntPolynomial,
        var: Var,
        root: &Root,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let defining = root.fiber();
        if polynomial.degree_in(var) as usize >= defining.degree() {
            polynomial = polynomial.pseudo_rem(&defining.to_sparse(var), var, budget)?;
        }
        let remainder = self.fiber(&polynomial, var, budget)?;
        if remainder.degree() == 0 {
            return Ok(remainder.is_zero());
        }
        let common = self.gcd(&defining, &remainder, var, budget)?;
        self.adopt_divisor(root, common, var, budget)
    }

    /// Defines `root` by `divisor`, a divisor of its fiber, if that has the root.
    pub(super) fn adopt_divisor(
        &self,
        root: &Root,
        divisor: Fiber,
        var: Var,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if divisor.degree() == 0 {
            return Ok(false);
        }
        let interval = root.bracket().interval;
        let lower_sign = self.fiber_sign(&divisor, var, &interval.lower(), budget)?;
        let changes = lower_sign != self.fiber_sign(&divisor, var, &interval.upper(), budget)?;
        if changes {
            root.redefine(divisor, lower_sign);
        }
        Ok(changes)
    }

    /// A greatest common divisor of two fibers, the second of lower but positive degree.
    pub(super) fn gcd(
        &self,
        high: &Fiber,
        low: &Fiber,
        var: Var,
        budget: &Budget,
    ) -> Result<Fiber, Exhausted> {
        if let (Fiber::Ground(high), Fiber::Ground(low)) = (high, low) {
            return Ok(Fiber::Ground(high.gcd(low, budget)?));
        }
        let chain = high.to_sparse(var).subresultants(&low.to_sparse(var), var, budget)?;
        for subresultant in chain.into_iter().rev() {
            if self.sign(&subresultant.leading_coefficient_in(var), budget)? != Sign::Zero {
                let reduced = self.reduce(subresultant.normalized(), Some(var), budget)?;
                return self.fiber(&reduced, var, budget);
            }
        }
        Ok(low.clone())
    }
}
