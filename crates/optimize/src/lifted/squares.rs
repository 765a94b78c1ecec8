//! Convex quadratics as sums of squares.
//!
//! Relaxing the products of a quadratic one by one loses its convexity. Completing squares, in exact
//! arithmetic, turns it into a few squares of linear forms, which tangents relax without a gap.
//!
//! A large quadratic, which rounded data may have made slightly indefinite, gets its squares from
//! floating point. What they miss is enclosed, and bounded below by small multiples of the squares
//! of the variables, since `|x y| <= (x² + y²)/2`. The result is then never above the polynomial,
//! which serves as well for an objective or for a row that has only an upper end.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Rational, Var};
use boxwood_interval::Interval;
use boxwood_poly::{Monomial, Polynomial};

use super::build::Builder;

/// The most work for one polynomial: about 30 ms.
const WORK: u64 = 3_000_000;
/// From this many products on, floating point is tried first.
const MANY_PRODUCTS: usize = 150;
/// The most variables for that.
const MAX_VARIABLES: usize = 400;
/// What the squares miss may be this share of the largest coefficient.
const REMAINDER: f64 = 1e-6;
/// No splitting wins that back. So unless it is mere rounding, it may cost at most this on the box.
const LOSS: f64 = 2e-7;

impl Builder<'_> {
    /// The polynomial, or one just below it, with its quadratic part as a sum of squares, if that part is convex and
    /// gains by it. On an unbounded box the squares take in the linear terms too, so that interval
    /// evaluation gives a finite lower bound.
    pub(super) fn expose_convexity(
        &mut self,
        polynomial: Polynomial,
        budget: &Budget,
    ) -> Result<Polynomial, Exhausted> {
        let part = |degrees: &[u32]| {
            let wanted = polynomial.terms().iter().filter(|(monomial, _)| {
                degrees.contains(&monomial.degree())
                    && monomial.variables().all(|v| self.is_variable(v))
            });
            Polynomial::from_terms(wanted.cloned())
        };
        let mut quadratic = part(&[2]);
        let is_bounded =
            quadratic.variables().into_iter().all(|variable| self.is_bounded(variable));
        if !is_bounded {
            quadratic = part(&[1, 2]);
        } else if quadratic.terms().iter().all(|(monomial, _)| monomial.powers().len() == 1) {
            return Ok(polynomial);
        }
        let mut completed = None;
        if is_bounded && quadratic.terms().len() >= MANY_PRODUCTS {
            completed = approximate_squares(&quadratic, |variable| self.size(variable), budget)?;
        }
        if completed.is_none() {
            let exact = budget.share(WORK, |budget| complete_squares(quadratic.clone(), budget));
            completed = exact.or_else(|_| budget.check().map(|()| None))?;
        }
        let Some((squares, rest)) = completed else {
            return Ok(polynomial);
        };
        let mut parts = vec![polynomial - quadratic, rest];
        for (weight, form) in squares {
            let form = self.sum(form);
            parts.push(self.product(form, form).scale(&weight));
        }
        Ok(parts.into_iter().sum())
    }
}

/// Linear forms with weights.
type Squares = Vec<(Rational, Polynomial)>;

/// Weighted squares and a linear rest that add up to a quadratic, if it is convex. The largest
/// pivot goes first, which keeps the forms' coefficients small.
fn complete_squares(
    mut rest: Polynomial,
    budget: &Budget,
) -> Result<Option<(Squares, Polynomial)>, Exhausted> {
    let mut squares = Vec::new();
    while !rest.is_linear() {
        let products = rest.terms().iter().filter(|(monomial, _)| monomial.degree() == 2);
        let diagonal = |variable: Var| (rest.coefficient(&Monomial::power(variable, 2)), variable);
        let pivots: Vec<_> = products.flat_map(|term| term.0.variables()).map(diagonal).collect();
        let convex = pivots.iter().all(|pivot| pivot.0.is_positive());
        let Some((weight, variable)) = pivots.into_iter().max().filter(|_| convex) else {
            return Ok(None);
        };
        let form = rest.derivative(variable).scale(&(&weight + &weight).recip());
        budget.spend(rest.terms().len() as u64 * (20 + weight.bits()))?;
        rest -= form.try_mul(&form.scale(&weight), budget)?;
        squares.push((weight, form));
    }
    Ok(Some((squares, rest)))
}

/// Weighted squares whose sum is just below a quadratic form, if that is about convex.
fn approximate_squares(
    quadratic: &Polynomial,
    size_of: impl Fn(Var) -> f64,
    budget: &Budget,
) -> Result<Option<(Squares, Polynomial)>, Exhausted> {
    let variables = quadratic.variables();
    let size = variables.len();
    if size > MAX_VARIABLES {
        return Ok(None);
    }
    budget.spend((size * size) as u64)?;
    let mut rest = vec![vec![Interval::ZERO; size]; size];
    for (monomial, coefficient) in quadratic.terms() {
        let places: Vec<usize> =
            monomial.variables().map(|v| variables.partition_point(|&other| other < v)).collect();
        let (i, j) = (places[0], places[places.len() - 1]);
        let half = Interval::from_rational(coefficient) / 2.0;
        rest[i][j] += half;
        rest[j][i] += half;
    }
    let largest = rest.iter().flatten().map(|entry| entry.mag()).fold(0.0, f64::max);
    let mut squares = Vec::new();
    let exact = |x: f64| Rational::from_f64(x).unwrap_or_else(Rational::zero);
    for _ in 0..size {
        let diagonal = |at: &usize| rest[*at][*at].mid();
        let pivot = (0..size).max_by(|a, b| diagonal(a).total_cmp(&diagonal(b))).unwrap_or(0);
        let weight = diagonal(&pivot);
        if !largest.is_finite() || (0..size).any(|at| diagonal(&at) < -REMAINDER * largest) {
            return Ok(None);
        } else if weight <= 1e-11 * largest {
            break;
        }
        budget.spend((size * size) as u64)?;
        let share = |entry: &Interval| {
            Some(entry.mid() / weight).filter(|x| x.abs() > 1e-14 && x.is_finite())
        };
        let form: Vec<(usize, f64)> = rest[pivot]
            .iter()
            .enumerate()
            .filter_map(|(at, entry)| Some((at, share(entry)?)))
            .collect();
        for &(i, a) in &form {
            form.iter().for_each(|&(j, b)| rest[i][j] -= Interval::point(weight) * a * b);
        }
        let terms = form.iter().map(|&(at, x)| (Monomial::var(variables[at]), exact(x)));
        squares.push((exact(weight), Polynomial::from_terms(terms)));
    }
    let miss = |at: usize| rest[at].iter().map(|entry| entry.mag()).sum::<f64>();
    let loss: f64 = (0..size).map(|at| miss(at) * size_of(variables[at]).powi(2)).sum();
    if loss > LOSS && (0..size).any(|at| miss(at) > 1e-14 * largest * size as f64) {
        return Ok(None);
    }
    for (at, row) in rest.iter().enumerate() {
        let others = (0..size).filter(|&other| other != at);
        // The matrix is symmetric, though its enclosures need not be.
        let spread: Interval = others.map(|other| row[other].abs()).sum();
        let least = (row[at] - spread).lo();
        if least.is_nan() || least < -REMAINDER * largest * size as f64 {
            return Ok(None);
        } else if least < 0.0 {
            squares.push((exact(least), Polynomial::var(variables[at])));
        }
    }
    Ok(Some((squares, Polynomial::zero())))
}
