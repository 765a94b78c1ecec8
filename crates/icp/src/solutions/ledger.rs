//! The roots found so far: proved ones, each once, and clusters of boxes that resist a proof.
//!
//! For a small box, Krawczyk's test looks for a slightly larger one with exactly one zero. That zero may
//! lie on a cut and be met again from the other side. Two zeros differ if their enclosures are disjoint,
//! and are the same if one box with a single zero holds both.

use std::collections::BTreeSet;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use super::answer::{BoxKind, Solutions};
use super::clusters::Clusters;
use super::face::prove_on_face;
use crate::boxes::{are_disjoint, extend_hull, is_inside};
use crate::conjunction::Conjunction;
use crate::newton::{Block, Isolated, blocks, isolate_zero};
use crate::{Contraction, Contractor, Fixpoint, Newton, Reasons};

/// Clusters are searched for an exact solution only this often, since that is dear.
const MAX_WITNESS_TRIALS: usize = 200;

pub(super) struct Ledger {
    solutions: Solutions,
    problem: Conjunction,
    blocks: Vec<Block>,
    /// All blocks as one, if they determine every free variable.
    square: Option<Block>,
    newton: Fixpoint<Newton>,
    /// The zeros of the square part that were met, whether or not they satisfy the other rows.
    zeros: Zeros,
    pub(super) clusters: Clusters,
    witness_trials: usize,
    workspace: Workspace,
}

impl Ledger {
    pub(super) fn new(problem: Conjunction, clusters: Clusters) -> Self {
        let blocks = blocks(&problem.system);
        let square = Block {
            rows: blocks.iter().flat_map(|block| block.rows.clone()).collect(),
            variables: blocks.iter().flat_map(|block| block.variables.clone()).collect(),
        };
        Self {
            solutions: Solutions::default(),
            square: (square.variables.len() == problem.free_variables().len()).then_some(square),
            newton: Fixpoint::new(Newton::sparse(&problem.system), 0.3),
            problem,
            blocks,
            zeros: Zeros::default(),
            clusters,
            witness_trials: 0,
            workspace: Workspace::new(),
        }
    }

    pub(super) fn solutions(&self) -> Solutions {
        let mut solutions = self.solutions.clone();
        self.clusters.hulls().for_each(|hull| solutions.push(BoxKind::Cluster, hull.to_vec()));
        solutions
    }

    pub(super) fn root_count(&self) -> usize {
        self.solutions.boxes.len()
    }

    /// Whether the box provably holds no solution other than one that is on record. It may be narrowed.
    pub(super) fn account_for(
        &mut self,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if self.refine(bounds, budget)? == Contraction::Empty
            || self.zeros.near(bounds, budget).any(|zero| is_inside(bounds, &zero.unique_in))
        {
            return Ok(true);
        }
        let Some(mut zero) = self.isolate(bounds, budget)? else {
            return Ok(false);
        };
        if let Some(known) = self
            .zeros
            .near(&zero.enclosure, budget)
            .find(|old| !are_disjoint(&old.enclosure, &zero.enclosure))
        {
            return self.holds_one_zero(&known.enclosure, &zero.enclosure, budget);
        }
        if self.refine(&mut zero.enclosure, budget)? != Contraction::Empty {
            self.report(&zero, budget)?;
            self.zeros.push(zero);
        }
        Ok(true)
    }

    pub(super) fn add_to_cluster(&mut self, bounds: &[Interval], budget: &Budget) {
        if self.solutions.witness.is_none() && self.witness_trials < MAX_WITNESS_TRIALS {
            self.witness_trials += 1;
            self.solutions.witness = self.exact_solution(&self.clusters.around(bounds), budget);
        }
        self.clusters.add(bounds, budget);
    }

    fn isolate(&self, bounds: &[Interval], budget: &Budget) -> Result<Option<Isolated>, Exhausted> {
        match self.square {
            Some(_) => isolate_zero(&self.problem.system, &self.blocks, bounds, budget),
            None => Ok(None),
        }
    }

    fn refine(
        &mut self,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        self.newton.contract(bounds, &mut Reasons::new(), budget)
    }

    /// Records a zero, unless it fails the bounds or another row. If that is undecided it is a cluster.
    fn report(&mut self, zero: &Isolated, budget: &Budget) -> Result<(), Exhausted> {
        let (enclosure, Conjunction { system, domain, inner, .. }) =
            (&zero.enclosure, &self.problem);
        let solved: BTreeSet<_> = self.blocks.iter().flat_map(|block| block.rows.clone()).collect();
        let rows = system.rows().iter().enumerate();
        let mut others = rows.filter(|(index, _)| !solved.contains(index)).map(|(_, row)| row);
        if enclosure
            .iter()
            .zip(domain)
            .any(|(&range, domain)| domain.intersect(&range.into()).is_empty())
            || others.clone().any(|row| row.fails_on(enclosure, &mut self.workspace))
        {
            return Ok(());
        }
        let proved = if is_inside(enclosure, inner)
            && others.all(|row| row.holds_on(enclosure, &mut self.workspace))
        {
            Some(enclosure.clone())
        } else {
            self.solution_on_face(zero, budget)?.or_else(|| self.exact_solution(enclosure, budget))
        };
        match proved {
            Some(bounds) => {
                self.solutions.witness.get_or_insert_with(|| bounds.clone());
                self.solutions.push(BoxKind::Unique, bounds);
            }
            None if self.lies_on_excluded_bound(enclosure, budget) => {}
            None => self.add_to_cluster(enclosure, budget),
        }
        Ok(())
    }

    /// The enclosure of the simplest rational point of the domain in `bounds`, if that is a solution.
    fn exact_solution(&mut self, bounds: &[Interval], budget: &Budget) -> Option<Vec<Interval>> {
        let point = self.problem.simplest_point(bounds)?;
        let holds = self.problem.rows_hold_at(&point, budget);
        holds.then(|| point.iter().map(Interval::from_rational).collect())
    }

    /// Whether the one zero in `enclosure` is a simple rational point that the domain leaves out.
    fn lies_on_excluded_bound(&mut self, enclosure: &[Interval], budget: &Budget) -> bool {
        let coordinate = |(&range, domain): (&Interval, &boxwood_interval::ExactInterval)| {
            domain.as_point().cloned().or_else(|| crate::conjunction::simplest(&range.into()))
        };
        let point: Option<Vec<_>> =
            enclosure.iter().zip(&self.problem.domain).map(coordinate).collect();
        point.is_some_and(|point| {
            point.iter().zip(&self.problem.domain).any(|(x, domain)| !domain.contains(x))
                && self.problem.rows_hold_at(&point, budget)
        })
    }

    /// A box with a solution on the bounds of the domain, which is the same zero as `zero`.
    fn solution_on_face(
        &mut self,
        zero: &Isolated,
        budget: &Budget,
    ) -> Result<Option<Vec<Interval>>, Exhausted> {
        let Some(square) = &self.square else { return Ok(None) };
        let Some(found) = prove_on_face(&mut self.problem, square, &zero.enclosure, budget)? else {
            return Ok(None);
        };
        Ok(self.holds_one_zero(&found, &zero.enclosure, budget)?.then_some(found))
    }

    /// Whether there is provably just one zero in the hull of two boxes.
    fn holds_one_zero(
        &self,
        first: &[Interval],
        second: &[Interval],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let mut both = first.to_vec();
        extend_hull(&mut both, second);
        Ok(self.isolate(&both, budget)?.is_some())
    }
}

/// Zeros in the order of the sums of their coordinates, so that those near a box are soon found.
#[derive(Default)]
struct Zeros {
    /// Each with a lower bound of that sum on its box of uniqueness.
    sorted: Vec<(f64, Isolated)>,
    /// The most by which the sum varies on such a box.
    widest: f64,
}

impl Zeros {
    /// The weights differ, so that symmetric roots have different sums.
    fn key(bounds: &[Interval]) -> Interval {
        bounds.iter().zip(3..).map(|(&range, k)| range / f64::from(k).sqrt()).sum()
    }

    fn push(&mut self, zero: Isolated) {
        let key = Self::key(&zero.unique_in);
        self.widest = self.widest.max(key.width());
        self.sorted.insert(self.sorted.partition_point(|old| old.0 < key.lo()), (key.lo(), zero));
    }

    /// Among them are all whose box of uniqueness meets `bounds`.
    fn near(
        &self,
        bounds: &[Interval],
        budget: &Budget,
    ) -> impl Iterator<Item = &Isolated> + use<'_> {
        let key = Self::key(bounds) - Interval::new(0.0, self.widest);
        let later = &self.sorted[self.sorted.partition_point(|old| old.0 < key.lo())..];
        let near = &later[..later.partition_point(|old| old.0 <= key.hi())];
        budget.record((bounds.len() + near.len()) as u64);
        near.iter().map(|old| &old.1)
    }
}
