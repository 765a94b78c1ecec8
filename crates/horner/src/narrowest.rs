//! The greedy choice of strategies II and III.
//!
//! A candidate `x` is judged by the width of `x^e * dependent + independent` with both parts
//! evaluated term by term. Widths add up, so only the terms with `x` need comparing, and one pass
//! over the terms rates every candidate.

use boxwood_interval::Interval;
use boxwood_poly::{Polynomial, Var};

use crate::Coefficient;
use crate::group::{Group, Term};

/// The range of every variable in strategy II.
pub(crate) const DEFAULT_BOX: Interval = Interval::new(-2.0, 2.0);

const BASE_ALLOWANCE: usize = 100_000;
const ALLOWANCE_PER_OCCURRENCE: usize = 64;

/// A bounded interval like `domain`, so that widths can be compared.
pub(crate) fn finite_stand_in(domain: Interval) -> Interval {
    if domain.is_bounded() {
        return domain;
    }
    let finite_ends = [domain.lo(), domain.hi()].into_iter().filter(|end| end.is_finite());
    let reach = 16.0 * finite_ends.map(f64::abs).fold(1.0, f64::max);
    domain.intersect(Interval::new(-reach, reach))
}

pub(crate) struct Narrowest<'a> {
    coefficients: &'a [Coefficient],
    domain: &'a dyn Fn(Var) -> Interval,
    /// Interval operations that may still be spent.
    allowance: usize,
}

/// The terms that contain one variable.
#[derive(Clone)]
struct Candidate {
    range: Interval,
    exponent: u32,
    /// Their sum, divided by the variable to that exponent.
    cofactor: Interval,
    expanded_width: f64,
}

impl Candidate {
    /// The width that factoring saves, with rounding noise and overflow counted as none.
    fn gain(&self) -> f64 {
        let gain = self.expanded_width - (self.range.powi(self.exponent) * self.cofactor).width();
        if gain.abs() > 1e-9 * self.expanded_width { gain } else { 0.0 }
    }
}

impl<'a> Narrowest<'a> {
    pub(crate) fn new(
        polynomial: &Polynomial,
        coefficients: &'a [Coefficient],
        domain: &'a dyn Fn(Var) -> Interval,
    ) -> Self {
        let occurrences: usize = polynomial.terms().iter().map(|(m, _)| m.powers().len()).sum();
        let allowance = BASE_ALLOWANCE + ALLOWANCE_PER_OCCURRENCE * occurrences;
        Self { coefficients, domain, allowance }
    }

    /// The column that saves most, then the most frequent, then the first. `None` once the
    /// allowance is spent.
    pub(crate) fn choose(&mut self, group: &mut Group, terms: &[Term]) -> Option<usize> {
        self.spend(group.columns.len() + group.size())?;
        let members = group.members(terms);
        self.spend(members.iter().map(|&term| (terms[term].powers.len() + 1).pow(2)).sum())?;
        let candidates = self.rate(group, &members, terms);
        let counts = group.columns.iter().map(|column| column.count);
        let rated = counts.enumerate().filter(|&(_, count)| count > 0).rev();
        let rated = rated.map(|(column, count)| (candidates[column].gain(), count, column));
        rated.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map(|best| best.2)
    }

    fn spend(&mut self, operations: usize) -> Option<()> {
        self.allowance = self.allowance.saturating_sub(operations);
        (self.allowance > 0).then_some(())
    }

    /// One candidate for each column.
    fn rate(&self, group: &Group, members: &[usize], terms: &[Term]) -> Vec<Candidate> {
        let blank = |var| Candidate {
            range: (self.domain)(var),
            exponent: u32::MAX,
            cofactor: Interval::ZERO,
            expanded_width: 0.0,
        };
        let mut candidates: Vec<_> = group.columns.iter().map(|column| blank(column.var)).collect();
        let monomials: Vec<_> = members.iter().map(|&term| group.powers(&terms[term])).collect();
        for &(column, exponent) in monomials.iter().flatten() {
            candidates[column].exponent = candidates[column].exponent.min(exponent);
        }
        for (&term, powers) in members.iter().zip(&monomials) {
            for &(column, exponent) in powers {
                let others = powers.iter().filter(|power| power.0 != column);
                let others: Interval = others.map(|&(c, e)| candidates[c].range.powi(e)).product();
                let rest = others * self.coefficients[term].enclosure();
                let candidate = &mut candidates[column];
                candidate.expanded_width += (rest * candidate.range.powi(exponent)).width();
                candidate.cofactor += rest * candidate.range.powi(exponent - candidate.exponent);
            }
        }
        candidates
    }
}
