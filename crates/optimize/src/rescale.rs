//! Variables whose domains lie beyond the range of doubles, or between zero and the least one.
//!
//! Boxes can say nothing of such a variable, so it is measured in units of one end of its domain.
//! Where that unit ends up under a logarithm, it is taken out as a multiple of `ln 2`.

use boxwood_budget::Budget;
use boxwood_expr::{
    Division, Node, Rational, Relation, Sort, Term, Terms, UnaryFunction, Var, View,
};
use boxwood_interval::{ExactInterval, Interval};
use boxwood_num::Integer;
use boxwood_smt::Model;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::goal::number_last;
use crate::{Options, Problem, Report};

/// Sizes above this, or below its reciprocal, are out of range.
const EXTREME: f64 = 1e300;

/// A problem in which some variables stand for multiples of a unit.
pub(crate) struct Rescaled {
    pub(crate) terms: Terms,
    pub(crate) problem: Problem,
    units: IndexMap<Var, Rational, FxBuildHasher>,
}

fn is_extreme(range: Interval) -> bool {
    range.mig() > EXTREME || (range.mag() < 1.0 / EXTREME && range != Interval::ZERO)
}

/// A comparison of a real variable with a number.
fn as_bound(terms: &Terms, fact: Term) -> Option<(Var, Relation, &Rational)> {
    let Node::Compare(relation, a, b) = terms.node(fact) else { return None };
    let (relation, a, b) = number_last(terms, relation, a, b);
    let variable = terms.as_variable(a).filter(|&variable| terms.sort(variable) == Sort::Real)?;
    Some((variable, relation, terms.as_number(b)?))
}

impl Rescaled {
    /// `None` if no variable needs it. A tolerance on equations and a model's values of `x/0` would
    /// not survive the change of units, so problems that have those are left alone.
    pub(crate) fn new(terms: &Terms, problem: &Problem, options: &Options) -> Option<Self> {
        let roots = [&problem.assertions[..], &[problem.objective]].concat();
        let all = terms.reachable(&roots);
        let is_extreme_number = |&term: &Term| {
            terms
                .as_number(term)
                .is_some_and(|x| x.bits() > 900 && is_extreme(Interval::from_rational(x)))
        };
        let is_awkward = |&term: &Term| match terms.view(term) {
            View::Apply(..) => true,
            View::Div(..) => options.division == Division::Unspecified,
            _ => terms.has_quantifier(term),
        };
        let is_formula = |term: &Term| terms.sort_of(*term) == Sort::Bool;
        if !all.iter().any(is_extreme_number)
            || options.equality_tolerance.is_positive()
            || all.iter().any(is_awkward)
            || !problem.assertions.iter().all(is_formula)
        {
            return None;
        }
        let mut terms = terms.clone();
        let mut domains = IndexMap::<Var, (ExactInterval, Rational), FxBuildHasher>::default();
        for fact in terms.conjuncts(&problem.assertions) {
            let Some((variable, relation, bound)) = as_bound(&terms, fact) else { continue };
            let (domain, unit) =
                domains.entry(variable).or_insert((ExactInterval::ENTIRE, Rational::zero()));
            *domain = domain.intersect(&ExactInterval::satisfying(relation, bound.clone()));
            if unit.is_zero() && is_extreme(Interval::from_rational(bound)) {
                *unit = bound.abs();
            }
        }
        domains.retain(|_, (domain, unit)| {
            !unit.is_zero() && !domain.is_empty() && is_extreme(domain.enclosure())
        });
        let units: IndexMap<_, _, _> =
            domains.into_iter().map(|(v, (_, unit))| (v, unit)).collect();
        if units.is_empty() {
            return None;
        }
        let mut roots = terms.rewrite(&roots, |terms, term| match terms.as_variable(term) {
            Some(variable) => {
                units.get(&variable).map_or(term, |unit| times(terms, unit.clone(), term))
            }
            None => absorb_unit(terms, term).unwrap_or(term),
        });
        let objective = roots.pop()?;
        Some(Self { terms, problem: Problem { objective, assertions: roots, ..*problem }, units })
    }

    /// The report in the units of the problem as it was stated.
    pub(crate) fn restore(mut self, mut report: Report, options: &Options) -> Report {
        let roots = [&self.problem.assertions[..], &[self.problem.objective]].concat();
        let variables = self.terms.free_variables(&roots);
        if let Some(model) = &report.model {
            let value = |variable: Var| {
                let Some(unit) = self.units.get(&variable) else {
                    return Some((variable, model.value(&self.terms, variable)));
                };
                let own = self.terms.variable(variable);
                let whole = times(&mut self.terms, unit.clone(), own);
                Some((variable, model.evaluate(&self.terms, whole, &Budget::unlimited()).ok()??))
            };
            let values: Option<Vec<_>> = variables.into_iter().map(value).collect();
            report.model = values.map(|values| Model::from_values(values, options.division));
        }
        for (variable, range) in report.minimizers.iter_mut().flatten().flatten() {
            *range *= self.units.get(variable).map_or(Interval::ONE, Interval::from_rational);
        }
        Report { curve: None, ..report }
    }
}

fn times(terms: &mut Terms, number: Rational, term: Term) -> Term {
    let number = terms.number(number);
    terms.mul(&[number, term])
}

/// Rewrites `ln(c t)` and the comparison of `c t` with a number, for an extreme `c > 0`.
fn absorb_unit(terms: &mut Terms, term: Term) -> Option<Term> {
    let multiple = |term: Term| {
        let Node::Mul(&[factor, rest]) = terms.node(term) else { return None };
        let factor = terms.as_number(factor).filter(|x| x.is_positive())?;
        is_extreme(Interval::from_rational(factor)).then(|| (factor.clone(), rest))
    };
    match terms.node(term) {
        Node::Unary(UnaryFunction::Log, argument) => {
            let (factor, rest) = multiple(argument)?;
            let exponent = factor.numerator().bits() as i64 - factor.denominator().bits() as i64;
            let modest = times(terms, factor * Rational::dyadic(Integer::one(), -exponent), rest);
            let [modest, two] =
                [modest, terms.number(2)].map(|x| terms.unary(UnaryFunction::Log, x));
            let shift = times(terms, exponent.into(), two);
            Some(terms.add(&[modest, shift]))
        }
        Node::Compare(relation, a, b) => {
            let (relation, a, b) = number_last(terms, relation, a, b);
            let (factor, rest) = multiple(a)?;
            let bound = terms.as_number(b)? / &factor;
            let bound = terms.number(bound);
            Some(terms.compare(relation, rest, bound))
        }
        _ => None,
    }
}
