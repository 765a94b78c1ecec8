//! The polynomials over the integers that a conjunction confines to finitely many values.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational, Relation, Sign};
use boxwood_poly::{IntPolynomial, Polynomial};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::Context;
use crate::sat::Literal;

/// `lower <= form <= upper`, without the `holes`.
#[derive(Clone, Debug)]
pub(super) struct Confined {
    pub(super) form: IntPolynomial,
    pub(super) lower: Integer,
    pub(super) upper: Integer,
    pub(super) holes: Vec<Integer>,
    pub(super) reasons: Vec<Literal>,
}

#[derive(Default)]
struct Limits {
    lower: Option<(Integer, Literal)>,
    upper: Option<(Integer, Literal)>,
    holes: Vec<(Integer, Literal)>,
}

pub(super) fn confined(context: &Context<'_>, budget: &Budget) -> Result<Vec<Confined>, Exhausted> {
    let mut all = IndexMap::<IntPolynomial, Limits, FxBuildHasher>::default();
    for &literal in context.asserted() {
        let Some((polynomial, relation)) = context.problem().atoms.comparison(literal) else {
            continue;
        };
        budget.spend(10 * polynomial.terms().len() as u64)?;
        if !context.problem().is_over_integers(polynomial) {
            continue;
        }
        let constant = polynomial.constant_term();
        let (scale, form) = (polynomial - Polynomial::constant(constant.clone())).to_integer();
        debug_assert!(scale.is_positive());
        let (threshold, limits): (Rational, _) = (-constant / scale, all.entry(form).or_default());
        if relation == Relation::NotEqual {
            limits.holes.extend(threshold.is_integer().then(|| (threshold.floor(), literal)));
            continue;
        }
        let (lower, upper) = match relation.is_strict() {
            true => (threshold.floor() + Integer::one(), threshold.ceil() - Integer::one()),
            false => (threshold.ceil(), threshold.floor()),
        };
        if !relation.holds(Sign::Negative) && limits.lower.as_ref().is_none_or(|old| old.0 < lower)
        {
            limits.lower = Some((lower, literal));
        }
        if !relation.holds(Sign::Positive) && limits.upper.as_ref().is_none_or(|old| old.0 > upper)
        {
            limits.upper = Some((upper, literal));
        }
    }
    let confine = |(form, limits): (IntPolynomial, Limits)| {
        let ((lower, above), (upper, below)) = limits.lower.zip(limits.upper)?;
        let (holes, mut reasons): (Vec<_>, Vec<_>) = limits.holes.into_iter().unzip();
        reasons.extend([above, below]);
        Some(Confined { form, lower, upper, holes, reasons })
    };
    Ok(all.into_iter().filter_map(confine).collect())
}
