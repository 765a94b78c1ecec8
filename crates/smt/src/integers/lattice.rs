//! Exact solving of linear equations over the integers, and the cuts that come from it.
//!
//! The unknowns are the monomials of the simplex. Each step of Euclid's algorithm replaces an
//! unknown `p` by `p + q j`, for another unknown `j`. Where `p` is whole, so are `q` and `j`, and
//! then the new unknowns are whole exactly if the old ones are. Steps go on until an equation has
//! one unknown left, which it fixes. A real unknown absorbs its equation in one round.
//!
//! If the simplex's point gives a fixed integer unknown a fraction, the equations have no whole
//! solution, and the branch on that unknown excludes all their real ones at once. Otherwise
//! rounding the free unknowns solves them.
//!
//! Two more kinds of row are then held at their present values. A row with bounds on both sides
//! gives branches on bounded forms, which must come to an end. An inequality that the point meets
//! with equality gives a branch that cuts off its whole face, which is the method of "cuts from
//! proofs" by Dillig, Dillig and Aiken.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Sign};
use boxwood_poly::{Monomial, Polynomial, Var, components};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Branch;
use crate::module::Conjunction;
use crate::{Problem, Value};

/// A cut may have coefficients this many bits longer than those of the rows that it comes from.
/// Without a limit, cuts feed on each other and their numbers grow for ever.
const CUT_GROWTH_BITS: u64 = 3;
const MAX_CUT_BITS: u64 = 40;

/// Coefficients by unknown.
type Row = BTreeMap<usize, Rational>;

/// How far the point is from the nearest bound below a row, and above it.
type Limits = [Option<Rational>; 2];

/// The order in which rows are solved.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// Bounded on both sides, with this width. An equation has none.
    Confined(Rational),
    Tight,
    /// On one unknown. Most are earlier branches, and would only lead to more of their kind.
    TightBound,
}

/// What to do about a point that gives an integer variable a fraction.
pub(crate) enum Advice {
    /// These values are whole where they must be, and satisfy the conjunction.
    Rounded(Vec<(Var, Value)>),
    Branch(Branch),
}

struct Lattice<'a> {
    conjunction: &'a Conjunction,
    is_whole: Vec<bool>,
    /// The values of the present unknowns at the simplex's point.
    values: Vec<Rational>,
    /// Each `(p, q, j)` replaced `p` by `p + q j`.
    steps: Vec<(usize, Rational, usize)>,
    /// The rows still to be solved, the next one last.
    rows: Vec<Row>,
}

/// `None` if the equations and tight inequalities suggest nothing better than a plain branch.
pub(crate) fn advise(
    conjunction: &Conjunction,
    problem: &Problem,
    budget: &Budget,
) -> Result<Option<Advice>, Exhausted> {
    let (mut lattice, inequalities) = Lattice::new(conjunction, problem, budget)?;
    let bits = lattice.rows.iter().flat_map(Row::values).map(Rational::bits).max().unwrap_or(0);
    if let Some(branch) = lattice.solve_down_to(inequalities, u64::MAX, budget)? {
        return Ok(Some(Advice::Branch(branch)));
    }
    if let Some(values) = lattice.rounded(problem, budget)? {
        return Ok(Some(Advice::Rounded(values)));
    }
    let free = (0..lattice.values.len()).find_map(|unknown| lattice.branch(unknown));
    let cut = lattice.solve_down_to(0, MAX_CUT_BITS.min(bits + CUT_GROWTH_BITS), budget)?;
    Ok(cut.or(free).map(Advice::Branch))
}

impl<'a> Lattice<'a> {
    /// Takes the confined or tight rows that are linked to a fraction, and counts the inequalities among them.
    fn new(
        conjunction: &'a Conjunction,
        problem: &Problem,
        budget: &Budget,
    ) -> Result<(Self, usize), Exhausted> {
        let point = &conjunction.linear_values;
        let is_whole: Vec<bool> =
            point.keys().map(|m| m.variables().all(|v| problem.is_integer(v))).collect();
        let values: Vec<Rational> = point.values().cloned().collect();
        let mut limits = IndexMap::<Row, Limits, FxBuildHasher>::default();
        for &literal in &conjunction.literals {
            let Some((polynomial, relation)) = problem.atoms.comparison(literal) else { continue };
            budget.spend(15 * polynomial.terms().len() as u64)?;
            let entry = |(m, c): &(Monomial, Rational)| Some((point.get_index_of(m)?, c.clone()));
            let row: Row = polynomial.terms().iter().filter_map(entry).collect();
            let sum: Rational = row.iter().map(|(&unknown, c)| c * &values[unknown]).sum();
            // The simplex rounds a strict bound on a whole row.
            let is_rounded = relation.is_strict() && row.keys().all(|&unknown| is_whole[unknown]);
            let slack =
                (sum + polynomial.constant_term()).abs() - Rational::from(i64::from(is_rounded));
            let own = limits.entry(row).or_default();
            for (beyond, least) in [Sign::Negative, Sign::Positive].into_iter().zip(own) {
                if !relation.holds(beyond) && least.as_ref().is_none_or(|least| slack < *least) {
                    *least = Some(slack.clone());
                }
            }
        }
        let rank = |(row, limits): (Row, Limits)| match limits {
            [Some(below), Some(above)] => Some((Rank::Confined(below + above), row)),
            [Some(slack), None] | [None, Some(slack)] if slack.is_zero() => {
                Some((if row.len() > 1 { Rank::Tight } else { Rank::TightBound }, row))
            }
            _ => None,
        };
        let mut ranked: Vec<_> = limits.into_iter().filter_map(rank).collect();
        let is_fraction = |v: &Var| is_whole[v.index()] && !values[v.index()].is_integer();
        let linked = components(ranked.iter().map(|(_, row)| row.keys().map(|&u| Var::new(u))));
        let linked = linked.into_iter().filter(|part| part.variables.iter().any(is_fraction));
        let take = |i: usize| (ranked[i].0.clone(), std::mem::take(&mut ranked[i].1));
        let mut kept: Vec<_> = linked.flat_map(|part| part.members).map(take).collect();
        kept.sort_by(|a, b| (&b.0, b.1.len()).cmp(&(&a.0, a.1.len())));
        let inequalities =
            kept.iter().filter(|row| row.0 != Rank::Confined(Rational::zero())).count();
        let rows = kept.into_iter().map(|row| row.1).collect();
        Ok((Self { conjunction, is_whole, values, steps: Vec::new(), rows }, inequalities))
    }

    /// Solves rows until `left` remain, or one fixes at a fraction a form of at most `bits` bits.
    fn solve_down_to(
        &mut self,
        left: usize,
        bits: u64,
        budget: &Budget,
    ) -> Result<Option<Branch>, Exhausted> {
        while self.rows.len() > left
            && let Some(row) = self.rows.pop()
        {
            let Some(fixed) = self.reduce(row, budget)? else { continue };
            if let Some(branch) = self.branch(fixed) {
                budget.spend(self.steps.len() as u64)?;
                if branch.form.bits() <= bits {
                    return Ok(Some(branch));
                }
            }
            self.rows.iter_mut().for_each(|row| _ = row.remove(&fixed));
        }
        Ok(None)
    }

    /// Changes the unknowns until the row has only one, and returns that.
    fn reduce(&mut self, mut row: Row, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        loop {
            budget.spend(10 + 2 * self.rows.len() as u64)?;
            let pivot = row.iter().min_by_key(|&(&unknown, c)| (self.is_whole[unknown], c.abs()));
            let Some((&pivot, divisor)) = pivot else { return Ok(None) };
            if row.len() == 1 {
                return Ok(Some(pivot));
            }
            let first_step = self.steps.len();
            for (&other, coefficient) in row.iter().filter(|entry| *entry.0 != pivot) {
                let ratio = coefficient / divisor;
                let factor = if self.is_whole[pivot] { ratio.round().into() } else { ratio };
                self.values[pivot] = &self.values[pivot] + &factor * &self.values[other];
                self.steps.push((pivot, factor, other));
            }
            for row in self.rows.iter_mut().chain([&mut row]) {
                let Some(own) = row.get(&pivot).cloned() else { continue };
                for (_, factor, other) in &self.steps[first_step..] {
                    budget.spend(10 + (own.bits() + factor.bits()) / 8)?;
                    let rest = row.remove(other).unwrap_or_default() - factor * &own;
                    row.extend((!rest.is_zero()).then_some((*other, rest)));
                }
            }
        }
    }

    /// The branch on a present unknown, if it is whole and its value is not.
    fn branch(&self, unknown: usize) -> Option<Branch> {
        if !self.is_whole[unknown] || self.values[unknown].is_integer() {
            return None;
        }
        let mut form = Row::from([(unknown, Rational::one())]);
        for (pivot, factor, other) in self.steps.iter().rev() {
            if let Some(addend) = form.get(pivot).map(|own| own * factor) {
                let sum = form.entry(*other).or_default();
                *sum = &*sum + addend;
            }
        }
        let monomial = |unknown| self.conjunction.linear_values.get_index(unknown).map(|e| e.0);
        let terms = form.into_iter().map(|(unknown, c)| Some((monomial(unknown)?.clone(), c)));
        let form = Polynomial::from_terms(terms.collect::<Option<Vec<_>>>()?);
        debug_assert!(form.terms().iter().all(|term| term.1.is_integer()));
        Branch::around(form, &self.values[unknown])
    }

    /// The point with the present unknowns rounded, if that satisfies the conjunction.
    fn rounded(
        &self,
        problem: &Problem,
        budget: &Budget,
    ) -> Result<Option<Vec<(Var, Value)>>, Exhausted> {
        let round = |(value, &is_whole): (&Rational, &bool)| match is_whole {
            true => value.round().into(),
            false => value.clone(),
        };
        let mut values: Vec<Rational> = self.values.iter().zip(&self.is_whole).map(round).collect();
        budget.spend(5 * (values.len() + self.steps.len()) as u64)?;
        for (pivot, factor, other) in self.steps.iter().rev() {
            values[*pivot] = &values[*pivot] - factor * &values[*other];
        }
        let point = &self.conjunction.linear_values;
        let value = |variable: Var| {
            let unknown = point.get_index_of(&Monomial::var(variable));
            unknown.map_or_else(Rational::zero, |unknown| values[unknown].clone())
        };
        for &literal in &self.conjunction.literals {
            match problem.atoms.comparison(literal) {
                Some((p, relation)) if relation.holds(p.try_evaluate(value, budget)?.sign()) => {}
                _ => return Ok(None),
            }
        }
        let variables = point.keys().filter_map(Monomial::as_var);
        Ok(Some(variables.map(|variable| (variable, value(variable).into())).collect()))
    }
}
