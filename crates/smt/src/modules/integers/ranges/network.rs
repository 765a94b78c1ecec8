//! The clauses over ranges of whole numbers, and the narrowing of a box by them.

use std::collections::VecDeque;

use boxwood_budget::Budget;
use boxwood_num::{Integer, Relation, Sign};
use boxwood_poly::Var;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::range::Range;
use crate::Problem;
use crate::sat::Literal;

/// Narrowing can creep, as under `x < y < x`, so it stops after this many visits for each clause.
const VISITS_PER_CLAUSE: usize = 12;

/// What a coordinate of a box stands for. A Boolean variable is 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unknown {
    Integer(Var),
    Boolean(usize),
}

/// A coefficient times powers of coordinates.
type Term = (Range, Vec<(usize, u32)>);

/// A sum of terms compared with zero.
struct Comparison {
    terms: Vec<Term>,
    /// The values that the sum may take; `None` for all but zero.
    allowed: Option<Range>,
}

pub(super) struct Network {
    pub(super) unknowns: IndexSet<Unknown, FxBuildHasher>,
    clauses: Vec<Vec<Comparison>>,
    /// The clauses of each coordinate.
    readers: Vec<Vec<usize>>,
    /// Scratch: the clauses to visit, and the sums of the terms from each one on.
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    tails: Vec<Range>,
}

/// `None` if it needs more than 120 bits.
fn small(number: &Integer) -> Option<i128> {
    let (high, low) = number.div_rem(&Integer::from(1_i64 << 60));
    (number.bits() <= 120).then_some((i128::from(high.to_i64()?) << 60) + i128::from(low.to_i64()?))
}

fn product<'a>(
    start: Range,
    powers: impl IntoIterator<Item = &'a (usize, u32)>,
    ranges: &[Range],
) -> Range {
    powers.into_iter().fold(start, |product, &(x, n)| product.times(ranges[x].power(n)))
}

impl Comparison {
    fn coordinates(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().flat_map(|term| &term.1).map(|power| power.0)
    }

    /// Its truth, if that is seen to be the same throughout the box.
    fn truth(&self, ranges: &[Range], budget: &Budget) -> Option<bool> {
        budget.record(2 * self.terms.len() as u64);
        let terms = self.terms.iter().map(|(c, powers)| product(*c, powers, ranges));
        let sum = terms.fold(Range::point(0), Range::plus);
        let common = sum.intersect(self.allowed.unwrap_or(Range::point(0)));
        (common.is_empty() || common == sum).then_some(common.is_empty() == self.allowed.is_none())
    }
}

impl Network {
    /// `None` if a coefficient is too long. Every atom must be a polynomial over the integers.
    pub(super) fn new(problem: &Problem, budget: &Budget) -> Option<Self> {
        let mut unknowns = IndexSet::default();
        let mut comparison = |&literal: &Literal| {
            let mut coordinate = |unknown| unknowns.insert_full(unknown).0;
            let Some((polynomial, relation)) = problem.atoms.comparison(literal) else {
                let powers = vec![(coordinate(Unknown::Boolean(literal.boolean())), 1)];
                let allowed = Some(Range::point(literal.is_positive().into()));
                return Some(Comparison { terms: vec![(Range::point(1), powers)], allowed });
            };
            budget.record(20 * polynomial.terms().len() as u64);
            let mut terms = Vec::new();
            for (monomial, coefficient) in polynomial.terms() {
                let powers = monomial.powers().iter();
                let powers = powers.map(|&(v, n)| (coordinate(Unknown::Integer(v)), n)).collect();
                terms.push((Range::point(small(coefficient.numerator())?), powers));
            }
            let gap = i128::from(relation.is_strict());
            let allowed = match relation {
                Relation::NotEqual => None,
                Relation::Equal => Some(Range::point(0)),
                _ if relation.holds(Sign::Positive) => Some(Range::from(gap)),
                _ => Some(Range::up_to(-gap)),
            };
            Some(Comparison { terms, allowed })
        };
        let clauses = problem.clauses().map(|clause| clause.iter().map(&mut comparison).collect());
        let clauses: Vec<Vec<Comparison>> = clauses.collect::<Option<_>>()?;
        let mut readers = vec![Vec::new(); unknowns.len()];
        for (position, clause) in clauses.iter().enumerate() {
            clause.iter().flat_map(Comparison::coordinates).for_each(|x| readers[x].push(position));
        }
        readers.iter_mut().for_each(Vec::dedup);
        let (is_queued, (queue, tails)) = (vec![false; clauses.len()], Default::default());
        Some(Self { unknowns, clauses, readers, queue, is_queued, tails })
    }

    /// The box of all values.
    pub(super) fn entire(&self) -> Vec<Range> {
        let range = |unknown: &Unknown| match unknown {
            Unknown::Integer(_) => Range::ENTIRE,
            Unknown::Boolean(_) => Range::new(0, 1),
        };
        self.unknowns.iter().map(range).collect()
    }

    /// The coordinates of the comparisons that may still decide a clause; `None` if a clause is
    /// false throughout the box.
    pub(super) fn open_coordinates(&self, ranges: &[Range], budget: &Budget) -> Option<Vec<usize>> {
        let mut open = Vec::new();
        'clauses: for clause in &self.clauses {
            let start = open.len();
            for comparison in clause {
                match comparison.truth(ranges, budget) {
                    Some(true) => {
                        open.truncate(start);
                        continue 'clauses;
                    }
                    Some(false) => {}
                    None => open.extend(comparison.coordinates()),
                }
            }
            open.get(start)?;
        }
        Some(open)
    }

    /// Narrows a box, of which only one coordinate has `changed` since the last time, or else all.
    /// Returns false if it holds no solution.
    pub(super) fn narrow(
        &mut self,
        ranges: &mut [Range],
        changed: Option<usize>,
        budget: &Budget,
    ) -> bool {
        self.queue.drain(..).for_each(|position| self.is_queued[position] = false);
        match changed {
            Some(coordinate) => self.queue.extend(&self.readers[coordinate]),
            None => self.queue.extend(0..self.clauses.len()),
        }
        self.queue.iter().for_each(|&position| self.is_queued[position] = true);
        for _ in 0..VISITS_PER_CLAUSE * self.clauses.len() {
            let Some(position) = self.queue.pop_front() else { break };
            self.is_queued[position] = false;
            let clause = &self.clauses[position];
            let is_possible =
                |&i: &usize| clause.len() == 1 || clause[i].truth(ranges, budget) != Some(false);
            let mut possible = (0..clause.len()).filter(is_possible);
            let is_feasible = match (possible.next(), possible.next()) {
                (None, _) => false,
                (Some(only), None) => self.enforce(position, only, ranges, budget),
                _ => true,
            };
            if !is_feasible {
                return false;
            }
        }
        true
    }

    /// Narrows each coordinate of a comparison to what the others leave for it.
    fn enforce(
        &mut self,
        clause: usize,
        only: usize,
        ranges: &mut [Range],
        budget: &Budget,
    ) -> bool {
        let Comparison { terms, allowed } = &self.clauses[clause][only];
        budget.record(8 * terms.len() as u64);
        self.tails.clear();
        self.tails.resize(terms.len() + 1, Range::point(0));
        for (place, (coefficient, powers)) in terms.iter().enumerate().rev() {
            self.tails[place] = self.tails[place + 1].plus(product(*coefficient, powers, ranges));
        }
        let sum = self.tails[0];
        let mut left = match *allowed {
            Some(allowed) => allowed,
            None if sum.lo == 0 => Range::from(1),
            None if sum.hi == 0 => Range::up_to(-1),
            None => return true,
        };
        let common = sum.intersect(left);
        if common.is_empty() || common == sum {
            return common == sum;
        }
        for (place, (coefficient, powers)) in terms.iter().enumerate() {
            let wanted = left.plus(self.tails[place + 1].negated());
            for &(x, n) in powers {
                let others = product(*coefficient, powers.iter().filter(|p| p.0 != x), ranges);
                let narrowed = wanted.over(others).root_within(n, ranges[x]);
                if narrowed.is_empty() {
                    return false;
                }
                if std::mem::replace(&mut ranges[x], narrowed) != narrowed {
                    budget.record(self.readers[x].len() as u64);
                    for &reader in &self.readers[x] {
                        if !std::mem::replace(&mut self.is_queued[reader], true) {
                            self.queue.push_back(reader);
                        }
                    }
                }
            }
            left = left.plus(product(*coefficient, powers, ranges).negated());
        }
        true
    }
}
