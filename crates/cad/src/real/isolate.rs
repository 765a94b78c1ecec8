//! The real roots of a polynomial over a point.
//!
//! Isolation runs on enclosures of the coefficients, first in floating point. It succeeds only if
//! the real roots are simple, so the costly square-free part is taken only after a failure.

use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Sign};
use boxwood_poly::{IntPolynomial, Univariate, Var};

use super::ball::to_floats;
use super::descartes::{self, Attempt};
use super::refine::float_enclosure;
use super::{Ball, Bracket, FIRST_PRECISION, Fiber, Point, Real, Root};

/// The accuracy that floating-point enclosures usually have already.
const FLOAT_PRECISION: u64 = 30;
const FLOAT_DEPTH: u64 = 400;
/// A root over irrational coordinates is tested for being a rational of at most this many bits.
const SIMPLE_RATIONAL_BITS: u64 = 36;

/// The real roots of a polynomial that is not zero, and its signs between them.
#[derive(Debug)]
pub(crate) struct Roots {
    /// The distinct roots, in increasing order.
    pub(crate) values: Vec<Real>,
    /// The sign below each root, and then the sign above the last.
    pub(crate) signs: Vec<Sign>,
    /// The degree over the point.
    pub(crate) degree: usize,
}

impl Point {
    /// The roots in `var` when the other variables have their values. `None` if the polynomial
    /// then vanishes identically.
    pub(crate) fn roots(
        &self,
        polynomial: &IntPolynomial,
        var: Var,
        budget: &Budget,
    ) -> Result<Option<Roots>, Exhausted> {
        budget.spend(30)?;
        let fiber = match self.ground(polynomial, Some(var), budget) {
            Some(ground) => Fiber::Ground(ground),
            None => self.fiber(&self.specialize(polynomial, Some(var), budget)?, var, budget)?,
        };
        if fiber.is_zero() {
            return Ok(None);
        }
        let degree = fiber.degree();
        let rest = self.without_zero_root(fiber.clone(), budget)?;
        let zeros = degree - rest.degree();
        let (mut values, simple) = self.nonzero_roots(rest, var, budget)?;
        if zeros > 0 {
            let position = values.partition_point(|root| root.lower().is_negative());
            values.insert(position, Rational::zero().into());
        }
        let mut signs = vec![self.leading_sign(&fiber, budget)?; values.len() + 1];
        for index in (0..values.len()).rev() {
            signs[index] = if simple && zeros < 2 {
                -signs[index + 1]
            } else {
                let below = index.checked_sub(1).map(|previous| &values[previous]);
                let argument = self.between(below, Some(&values[index]), budget)?;
                self.fiber_sign(&fiber, var, &argument, budget)?
            };
        }
        Ok(Some(Roots { values, signs, degree }))
    }

    fn leading_sign(&self, fiber: &Fiber, budget: &Budget) -> Result<Sign, Exhausted> {
        match fiber {
            Fiber::Ground(polynomial) => Ok(polynomial.coefficients()[fiber.degree()].sign()),
            Fiber::Lifted(coefficients) => self.sign(&coefficients[fiber.degree()], budget),
        }
    }

    fn without_zero_root(&self, fiber: Fiber, budget: &Budget) -> Result<Fiber, Exhausted> {
        Ok(match fiber {
            Fiber::Ground(polynomial) => {
                let rest = polynomial.into_coefficients().into_iter().skip_while(|c| c.is_zero());
                Fiber::Ground(Univariate::new(rest.collect()))
            }
            Fiber::Lifted(mut coefficients) => {
                let mut zeros = 0;
                while self.sign(&coefficients[zeros], budget)? == Sign::Zero {
                    zeros += 1;
                }
                Fiber::new(coefficients.split_off(zeros))
            }
        })
    }

    /// The roots of a fiber that does not vanish at zero, and whether they are known to be simple.
    pub(crate) fn nonzero_roots(
        &self,
        mut fiber: Fiber,
        var: Var,
        budget: &Budget,
    ) -> Result<(Vec<Real>, bool), Exhausted> {
        let degree = fiber.degree();
        for number in 0.. {
            if let Some(roots) = rational_roots(&fiber) {
                let simple = roots.len() == degree;
                return Ok((roots, simple));
            }
            let precision =
                if number == 0 { FLOAT_PRECISION } else { FIRST_PRECISION << (number - 1) };
            let depth = match fiber {
                _ if number == 0 => FLOAT_DEPTH,
                Fiber::Ground(_) => u64::MAX,
                Fiber::Lifted(_) => 2 * precision,
            };
            let coefficients = self.balls(&fiber, precision, budget)?;
            let attempt = Attempt { number, floats: number == 0, depth };
            if let Some(brackets) = descartes::isolate(&coefficients, attempt, budget)? {
                let simple = fiber.degree() == degree;
                return Ok((enclose(fiber, &coefficients, brackets, budget), simple));
            }
            if number == 0 {
                fiber = self.square_free(fiber, var, budget)?;
            }
        }
        Err(Exhausted::Work)
    }

    fn square_free(&self, fiber: Fiber, var: Var, budget: &Budget) -> Result<Fiber, Exhausted> {
        match &fiber {
            Fiber::Ground(polynomial) => Ok(Fiber::Ground(polynomial.square_free_part(budget)?)),
            Fiber::Lifted(_) if fiber.degree() < 2 => Ok(fiber),
            Fiber::Lifted(_) => {
                let polynomial = fiber.to_sparse(var);
                let derivative = self.fiber(&polynomial.derivative(var), var, budget)?;
                let repeated = self.gcd(&fiber, &derivative, var, budget)?;
                if repeated.degree() == 0 {
                    return Ok(fiber);
                }
                let quotient = polynomial.pseudo_div_rem(&repeated.to_sparse(var), var, budget)?.0;
                self.fiber(&self.reduce(quotient.normalized(), Some(var), budget)?, var, budget)
            }
        }
    }

    /// The same number in the form that is cheapest to compute over: a rational if that is seen
    /// easily, and over the rationals a root of an irreducible polynomial.
    pub(crate) fn simplify(
        &self,
        value: &Real,
        var: Var,
        budget: &Budget,
    ) -> Result<Real, Exhausted> {
        let Real::Root(root) = value else { return Ok(value.clone()) };
        if let Fiber::Ground(polynomial) = &*root.fiber() {
            let factors = polynomial.factors(budget)?;
            for (factor, _) in factors.iter().filter(|(factor, _)| factor != polynomial) {
                if self.adopt_divisor(root, Fiber::Ground(factor.clone()), var, budget)? {
                    break;
                }
            }
            let rational = rational_roots(&root.fiber()).and_then(|mut roots| roots.pop());
            return Ok(rational.unwrap_or_else(|| value.clone()));
        }
        self.refine(root, 3 * SIMPLE_RATIONAL_BITS, budget)?;
        let guess = super::compare::simplest_within(&value.lower(), &value.upper());
        let confirmed = guess.bits() <= SIMPLE_RATIONAL_BITS
            && self.fiber_sign(&root.fiber(), var, &guess, budget)? == Sign::Zero;
        Ok(if confirmed { guess.into() } else { value.clone() })
    }
}

/// The roots of a fiber of low degree, if a formula shows that none is irrational.
fn rational_roots(fiber: &Fiber) -> Option<Vec<Real>> {
    let Fiber::Ground(polynomial) = fiber else { return (fiber.degree() == 0).then(Vec::new) };
    match polynomial.coefficients() {
        [_] => Some(Vec::new()),
        [b, a] => Some(vec![Rational::new(-b, a.clone()).into()]),
        [c, b, a] => {
            let discriminant = b * b - ((a * c) << 2);
            if discriminant.is_negative() {
                return Some(Vec::new());
            }
            let gap = discriminant.sqrt();
            (&gap * &gap == discriminant).then(|| {
                let mut roots =
                    vec![Rational::new(&gap - b, a << 1), Rational::new(-gap - b, a << 1)];
                roots.sort();
                roots.dedup();
                roots.into_iter().map(Real::from).collect()
            })
        }
        _ => None,
    }
}

fn enclose(
    fiber: Fiber,
    coefficients: &[Ball],
    brackets: Vec<Bracket>,
    budget: &Budget,
) -> Vec<Real> {
    let (fiber, floats) = (Rc::new(fiber), to_floats(coefficients));
    let root = |bracket: Bracket| {
        let enclosure = float_enclosure(&floats, &bracket, budget);
        let enclosure = enclosure.unwrap_or_else(|| bracket.interval.clone());
        Real::Root(Rc::new(Root::new(Rc::clone(&fiber), bracket, enclosure)))
    };
    brackets.into_iter().map(root).collect()
}
