//! A contractor for inequalities that are tight at a point, as a Lyapunov condition is at the origin.
//!
//! Let `f` and its gradient be exactly zero at a point `a`, the *anchor*. [Second-order slopes](super::slopes) write
//! `f(a + d) = dᵀ H d` on a box, with a matrix `H` whose entries lie in known intervals. If every such
//! matrix is definite, `f` has one sign on the box except at `a`, however close the box comes to it.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Term, Terms};
use boxwood_icp::{Contraction, Contractor, Reasons};
use boxwood_interval::Interval;
use boxwood_num::Relation;
use boxwood_poly::Var;
use rustc_hash::FxHashSet;

use super::slopes::definite_sign;
use crate::symbolic::{Algebra, Comparison, Identities, Ranges, Signs, closed_forms};

/// Matrices have the square of this many entries at most.
const MAX_VARIABLES: usize = 24;
/// A box this narrow, against its distance from zero or 1, is searched for an anchor.
const NARROW: f64 = 1e-5;
/// At most this many points are tried as anchors.
const MAX_TRIES: usize = 12;
/// After repeated failures, a box without the anchor is tried once in this many calls.
const MAX_REST: u32 = 16;

struct Anchor {
    /// The position of the comparison whose term vanishes to second order.
    row: usize,
    /// The subterms of that, operands first.
    order: Vec<Term>,
    /// The positions in a box of its variables, and their values at the anchor.
    point: Vec<(usize, Interval)>,

    /// A comparison that fails at the anchor.
    refuted_by: Option<usize>,
    failures: u32,
    rest: u32,
}

/// Its reasons are positions of comparisons.
pub(super) struct Anchors {
    algebra: Algebra,
    comparisons: Vec<Comparison>,
    variables: Vec<Var>,
    positions: Vec<usize>,
    anchors: Vec<Anchor>,
    tried: FxHashSet<Vec<Term>>,
    /// The narrow boxes so far. Ever fewer of them are searched.
    narrow_boxes: u64,
}

impl Anchors {
    pub(super) fn new(terms: Terms, variables: &[Var], comparisons: &[Comparison]) -> Self {
        Self {
            algebra: Algebra::new(terms, &[], Identities::All),
            comparisons: comparisons.to_vec(),
            variables: variables.to_vec(),
            positions: (0..variables.len()).collect(),
            anchors: Vec::new(),
            tried: FxHashSet::default(),
            narrow_boxes: 0,
        }
    }

    /// The origin at first, and later the simplest point near a box that the search cannot refute.
    fn guess(&mut self, bounds: &[Interval]) -> Option<Vec<Term>> {
        let terms = &mut self.algebra.terms;
        if self.tried.is_empty() {
            return Some(vec![terms.number(0); bounds.len()]);
        }
        let room = |range: Interval| NARROW * range.mag().max(1.0);
        if self.tried.len() >= MAX_TRIES || bounds.iter().any(|&range| range.width() >= room(range))
        {
            return None;
        }
        self.narrow_boxes += 1;
        let simplest = |&range: &Interval| {
            closed_forms(terms, range + Interval::new(-10.0, 10.0) * room(range)).first().copied()
        };
        let is_due = self.narrow_boxes.is_power_of_two() || self.narrow_boxes.is_multiple_of(64);
        if is_due { bounds.iter().map(simplest).collect() } else { None }
    }

    /// Adds an anchor for each comparison whose term vanishes to second order at `point`.
    fn add_anchors(&mut self, point: &[Term], budget: &Budget) -> Result<(), Exhausted> {
        let enclosures: Vec<Interval> = point.iter().map(|&x| self.algebra.range(x)).collect();
        let mut centres =
            Ranges::new(self.variables.iter().copied().zip(enclosures.iter().copied()));
        let mut found = Vec::new();
        for (row, (term, _)) in self.comparisons.clone().into_iter().enumerate() {
            if !centres.of(&self.algebra.terms, term).contains(0.0) {
                continue;
            }
            let own = self.algebra.terms.free_variables(&[term]);
            let positions: Vec<usize> =
                own.iter().filter_map(|v| self.variables.binary_search(v).ok()).collect();
            let order = self.algebra.terms.reachable(&[term]);
            budget.spend(20 * order.len() as u64)?;
            if !(2..=MAX_VARIABLES).contains(&own.len()) || positions.len() < own.len() {
                continue;
            }
            budget.spend(40 * (order.len() * own.len()) as u64)?;
            let Some(mut vanishing) = self.algebra.terms.gradient(term, &own) else { continue };
            vanishing.push(term);
            if !vanishing.iter().all(|&t| centres.of(&self.algebra.terms, t).contains(0.0)) {
                continue;
            }
            vanishing.extend(self.comparisons.iter().map(|comparison| comparison.0));
            let value = |v| own.iter().position(|&other| other == v).map(|at| point[positions[at]]);
            let values = self.algebra.terms.substitute_all(&vanishing, value);
            let mut signs: Vec<Signs> = Vec::new();
            for value in values {
                signs.push(self.algebra.sign(value, budget)?);
            }
            let (vanishing, rows) = signs.split_at(own.len() + 1);
            if vanishing.iter().all(|signs| signs.ensure(Relation::Equal)) {
                let refuted_by =
                    rows.iter().zip(&self.comparisons).position(|(s, c)| !s.allow(c.1));
                let point = positions.iter().map(|&at| (at, enclosures[at])).collect();

                found.push(Anchor { row, order, point, refuted_by, failures: 0, rest: 0 });
            }
        }
        budget.spend(12 * centres.len() as u64)?;
        self.anchors.append(&mut found);
        Ok(())
    }
}

impl Contractor for Anchors {
    fn variables(&self) -> &[usize] {
        &self.positions
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        if let Some(point) = self.guess(bounds).filter(|point| !self.tried.contains(point)) {
            self.add_anchors(&point, budget)?;
            self.tried.insert(point);
        }
        for anchor in &mut self.anchors {
            let is_inside = anchor.point.iter().all(|&(at, x)| !bounds[at].is_disjoint(x));
            if !is_inside && anchor.rest > 0 {
                anchor.rest -= 1;
                continue;
            }
            budget.spend((anchor.order.len() * (20 + anchor.point.len().pow(2))) as u64)?;
            let place = anchor.point.iter().map(|&(at, x)| (self.variables[at], x, bounds[at]));
            let sign =
                definite_sign(&self.algebra.terms, &anchor.order, &place.collect::<Vec<_>>());
            if sign.is_none_or(|sign| self.comparisons[anchor.row].1.holds(sign)) {
                anchor.failures += 1;
                anchor.rest = MAX_REST.min(anchor.failures / 16);
                continue;
            }
            anchor.failures = 0;
            used.insert(anchor.row);
            used.extend(anchor.refuted_by);
            if !is_inside || anchor.refuted_by.is_some() {
                return Ok(Contraction::Empty);
            }
            anchor.point.iter().for_each(|&(at, x)| bounds[at] = bounds[at].intersect(x));
            return Ok(Contraction::Narrowed);
        }
        Ok(Contraction::Unchanged)
    }
}
