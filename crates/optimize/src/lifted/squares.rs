//! Convex quadratics as sums of squares.
//!
//! Relaxing the products of a quadratic one by one loses its convexity. Completing squares, in exact
//! arithmetic, turns it into a few squares of linear forms, which tangents relax without a gap.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Rational, Var};
use boxwood_poly::{Monomial, Polynomial};

use super::build::Builder;

/// The most work for one polynomial: about 30 ms.
const WORK: u64 = 3_000_000;

impl Builder<'_> {
    /// The same polynomial with its quadratic part as a sum of squares, if that part is convex and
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
        if !quadratic.variables().into_iter().all(|variable| self.is_bounded(variable)) {
            quadratic = part(&[1, 2]);
        } else if quadratic.terms().iter().all(|(monomial, _)| monomial.powers().len() == 1) {
            return Ok(polynomial);
        }
        let completed = budget.share(WORK, |budget| complete_squares(quadratic.clone(), budget));
        let Some((squares, rest)) = completed.or_else(|_| budget.check().map(|()| None))? else {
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

/// Linear forms with positive weights.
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
