//! Deciding a conjunction of comparisons between terms with transcendental functions.
//!
//! Branch and prune refutes it. Along the way, points of the boxes are improved by local search and put
//! to a rigorous test, which may prove a solution, or one of the comparisons loosened by delta. The theory
//! is undecidable: where the constraints only touch, the search ends with neither.
//!
//! The search dives from the shallowest open box, so it both looks everywhere and looks closely.

mod descent;
mod monotonicity;
mod proof;

use std::cmp::Ordering;
use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Term, Terms};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;

use crate::boxes::{bisect, relative_width};
use crate::conjunction::Conjunction;
use crate::{Contraction, Contractor, Error, Reasons, Sequence, Smear, pruner};
use monotonicity::Monotonicity;
use proof::Prover;

/// The relative width below which an interval is not split.
const MIN_WIDTH: f64 = 1e-12;
/// Below this relative width of a domain, `MIN_WIDTH` is relative to the size of its numbers.
const SMALL_DOMAIN: f64 = 1e-3;
/// One undecided box rules out a refutation; after this many a proof of a solution is not expected.
const MAX_UNDECIDED: u64 = 2000;
/// With more intervals than this in the open boxes, the deepest box goes first, which bounds memory.
const MAX_OPEN_INTERVALS: usize = 1 << 21;
/// The work for which a delta answer is held back, in the hope of an exact one.
const GRACE: u64 = 20_000_000;

/// One coordinate of a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coordinate {
    /// Its exact value.
    Exact(Rational),
    /// An interval in which it provably lies.
    Enclosed(Interval),
}

/// The answer of a [`Decider`]. Values are in the order of its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A solution provably exists.
    Satisfiable(Vec<Coordinate>),
    /// At this point every term is defined and every comparison holds to within delta.
    DeltaSatisfiable(Vec<Rational>),
    /// The comparisons at these positions have no common solution.
    Infeasible(Vec<usize>),
    /// Boxes too small to split remain undecided. More work would not help.
    Unknown,
}

/// A resumable search for a solution of comparisons of terms with zero.
pub struct Decider {
    problem: Conjunction,
    pruner: Sequence,
    /// The caller's contractor, and the comparisons that it has used.
    extra: Option<(Box<dyn Contractor + Send>, Reasons)>,
    monotonicity: Monotonicity,
    smear: Smear,
    prover: Prover,
    /// The open boxes by depth and number.
    open: BTreeMap<(u32, u64), Vec<Interval>>,
    /// The box that the present dive takes next, with its depth.
    current: Option<(u32, Vec<Interval>)>,
    used: Reasons,
    /// The positions of the comparisons that have at most one variable, as bounds do.
    bounds: Vec<usize>,
    boxes: u64,
    undecided: u64,
    spent: u64,
    /// The work spent when a delta solution was first known.
    delta_found_at: Option<u64>,
}

impl Decider {
    /// A search for real values of `variables` at which each term is defined and stands in its
    /// relation to zero. A division by zero is undefined.
    ///
    /// # Errors
    /// If a term has a quantifier or another variable.
    pub fn new(
        terms: &Terms,
        variables: &[Var],
        comparisons: &[(Term, Relation)],
    ) -> Result<Self, Error> {
        let conditions: Vec<_> = comparisons.iter().map(|&(term, how)| (term, Some(how))).collect();
        let problem = Conjunction::new(terms.clone(), variables, &conditions, Division::Undefined)?;
        Ok(Self {
            pruner: pruner::for_comparisons(&problem.system),
            extra: None,
            monotonicity: Monotonicity::default(),
            smear: Smear::new(&problem.system),
            prover: Prover::default(),
            open: BTreeMap::new(),
            current: problem.outer().map(|bounds| (0, bounds)),
            problem,
            used: Reasons::new(),
            bounds: (0..comparisons.len())
                .filter(|&at| terms.free_variables(&[comparisons[at].0]).len() <= 1)
                .collect(),
            boxes: 0,
            undecided: 0,
            spent: 0,
            delta_found_at: None,
        })
    }

    /// Applies `contractor` to each box too. Its reasons are positions of comparisons.
    #[doc(hidden)]
    #[must_use]
    pub fn with_contractor(mut self, contractor: Box<dyn Contractor + Send>) -> Self {
        self.extra = Some((contractor, Reasons::new()));
        self
    }

    /// Allows [`Verdict::DeltaSatisfiable`], for comparisons loosened by `delta`. It can be changed
    /// between runs.
    pub fn set_precision(&mut self, delta: &Rational) {
        let delta = delta.to_f64_down();
        if self.prover.delta_solution.is_none() || delta <= self.prover.tolerance {
            (self.prover.tolerance, self.prover.delta_solution) = (delta, None);
        }
    }

    /// Searches on from where the last call stopped.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn run(&mut self, budget: &Budget) -> Result<Verdict, Exhausted> {
        while let Some((depth, mut bounds)) = self.next_box() {
            let start = budget.spent();
            let solution = self.process(depth, &mut bounds, budget);
            self.spent += budget.spent() - start;
            if !matches!(solution, Ok(None)) {
                self.current = Some((depth, bounds));
            }
            if let Some(solution) = solution? {
                return Ok(Verdict::Satisfiable(solution));
            }
            if self.should_settle() {
                return Ok(self.fallback());
            }
        }
        Ok(match self.undecided {
            0 => Verdict::Infeasible(self.reasons()),
            _ => self.fallback(),
        })
    }

    /// The counters by name.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("icp.term-boxes", self.boxes), ("icp.undecided-boxes", self.undecided)]
    }

    fn reasons(&self) -> Vec<usize> {
        let mut reasons = Reasons::new();
        reasons.extend(self.problem.conditions_behind(&self.used));
        if let Some((_, used)) = self.extra.as_ref().filter(|extra| !extra.1.is_empty()) {
            // The boxes that the contractor refuted came from the bounds.
            reasons.extend(used.iter().chain(self.bounds.iter().copied()));
        }
        reasons.iter().collect()
    }

    fn next_box(&mut self) -> Option<(u32, Vec<Interval>)> {
        self.current.take().or_else(|| {
            let is_crowded = self.open.len() * self.problem.variables.len() > MAX_OPEN_INTERVALS;
            let next = if is_crowded { self.open.pop_last() } else { self.open.pop_first() };
            next.map(|((depth, _), bounds)| (depth, bounds))
        })
    }

    /// Whether an exact answer is no longer worth waiting for.
    fn should_settle(&mut self) -> bool {
        if self.prover.delta_solution.is_none() {
            return self.undecided > MAX_UNDECIDED;
        }
        let found_at = *self.delta_found_at.get_or_insert(self.spent);
        self.undecided > 8 || self.spent > found_at + GRACE
    }

    fn fallback(&self) -> Verdict {
        self.prover.delta_solution.clone().map_or(Verdict::Unknown, Verdict::DeltaSatisfiable)
    }

    /// Refutes a box, finds a solution from it, or splits it.
    fn process(
        &mut self,
        depth: u32,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Option<Vec<Coordinate>>, Exhausted> {
        self.boxes += 1;
        budget.spend(30)?;
        if self.pruner.contract(bounds, &mut self.used, budget)? == Contraction::Empty {
            return Ok(None);
        }
        if let Some((contractor, used)) = &mut self.extra
            && contractor.contract(bounds, used, budget)? == Contraction::Empty
        {
            return Ok(None);
        }
        if self.monotonicity.reduce(&self.problem.system, bounds, budget)?
            && self.pruner.contract(bounds, &mut self.used, budget)? == Contraction::Empty
        {
            return Ok(None);
        }
        let wide = (0..bounds.len()).filter(|&at| relative_width(bounds[at]) > MIN_WIDTH);
        // A variable whose whole domain is tiny is split only when no other can be.
        let domain = &self.problem.inner;
        let small = (0..bounds.len()).filter(|&at| {
            relative_width(domain[at]) < SMALL_DOMAIN
                && bounds[at].width() > MIN_WIDTH * domain[at].mag()
        });
        let variable = self
            .smear
            .choose(wide, bounds, budget)
            .or_else(|| self.smear.choose(small, bounds, budget));
        if variable.is_none() || self.prover.is_due(self.spent) {
            let solution =
                self.prover.search(&mut self.problem, bounds, variable.is_none(), budget)?;
            if solution.is_some() {
                return Ok(solution);
            }
        }
        let Some(variable) = variable else {
            self.undecided += 1;
            return Ok(None);
        };
        let [mut near, mut far] = bisect(bounds.to_vec(), variable);
        if self.prover.compare(&self.problem.system, &near, &far, budget) == Ordering::Greater {
            std::mem::swap(&mut near, &mut far);
        }
        self.open.insert((depth + 1, self.boxes), far);
        self.current = Some((depth + 1, near));
        Ok(None)
    }
}
