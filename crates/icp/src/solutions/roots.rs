//! The isolated roots of a system of equations.
//!
//! Boxes are split block by block, so that each block is solved with the earlier ones known. Once a box
//! is small, Krawczyk's test looks for a slightly larger one with exactly one zero. That zero may lie on a
//! cut and be met again from the other side; the regions of uniqueness tell whether two are the same.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use super::{BoxKind, SolutionOptions, Solutions};
use crate::boxes::{are_disjoint, bisect, extend_hull, is_inside, relative_width};
use crate::conjunction::Conjunction;
use crate::newton::{Block, Isolated, blocks, isolate_zero};
use crate::{Contraction, Contractor, Fixpoint, Newton, Reasons, Sequence, Smear, pruner};

/// The relative width from which a proof is attempted, and a block counts as solved.
const SMALL: f64 = 1e-6;
/// Unproved boxes closer than this many times the precision form one cluster.
const CLUSTER_REACH: f64 = 100.0;

pub(super) fn isolate(
    problem: &mut Conjunction,
    start: Vec<Interval>,
    options: &SolutionOptions,
    budget: &Budget,
) -> Solutions {
    let mut search = RootSearch::new(problem, options.root_precision);
    let mut stack = vec![start];
    while let Some(mut bounds) = stack.pop() {
        search.solutions.visit(&bounds, options);
        match search.process(&mut bounds, budget) {
            Ok(Some(variable)) => stack.extend(bisect(bounds, variable).into_iter().rev()),
            Ok(None) => {}
            Err(limit) => {
                search.solutions.stopped = Some(limit);
                stack.push(bounds);
                break;
            }
        }
    }
    let RootSearch { mut solutions, clusters, .. } = search;
    clusters.into_iter().for_each(|bounds| solutions.push(BoxKind::Cluster, bounds));
    stack.into_iter().for_each(|bounds| solutions.push(BoxKind::Pending, bounds));
    solutions
}

struct RootSearch<'a> {
    problem: &'a mut Conjunction,
    precision: f64,
    free: Vec<usize>,
    blocks: Vec<Block>,
    /// All blocks as one, if they determine every free variable.
    square: Option<Block>,
    pruner: Sequence,
    newton: Fixpoint<Newton>,
    smear: Smear,
    /// The zeros of the square part that were met, whether or not they satisfy the other rows.
    zeros: Vec<Isolated>,
    clusters: Vec<Vec<Interval>>,
    solutions: Solutions,
}

impl<'a> RootSearch<'a> {
    fn new(problem: &'a mut Conjunction, precision: f64) -> Self {
        let (system, free) = (problem.system.clone(), problem.free_variables());
        let blocks = blocks(&system);
        let square = Block {
            rows: blocks.iter().flat_map(|block| block.rows.clone()).collect(),
            variables: blocks.iter().flat_map(|block| block.variables.clone()).collect(),
        };
        Self {
            problem,
            precision,
            square: (square.variables.len() == free.len()).then_some(square),
            free,
            blocks,
            pruner: pruner::for_equations(&system),
            newton: Fixpoint::new(Newton::new(&system), 0.3),
            smear: Smear::new(&system),
            zeros: Vec::new(),
            clusters: Vec::new(),
            solutions: Solutions::default(),
        }
    }

    /// Contracts a box, and either accounts for it or returns the variable to split.
    fn process(
        &mut self,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Option<usize>, Exhausted> {
        budget.spend(20 + bounds.len() as u64)?;
        if self.pruner.contract(bounds, &mut Reasons::new(), budget)? == Contraction::Empty {
            return Ok(None);
        }
        if let Some(variable) = self.choose(bounds, SMALL.max(self.precision), budget) {
            return Ok(Some(variable));
        }
        if self.newton.contract(bounds, &mut Reasons::new(), budget)? == Contraction::Empty
            || self.prove(bounds, budget)?
        {
            return Ok(None);
        }
        let variable = self.choose(bounds, self.precision, budget);
        if variable.is_none() {
            self.add_to_cluster(bounds.to_vec(), budget);
        }
        Ok(variable)
    }

    /// The best variable of the first block that has one wider than `width`.
    fn choose(&mut self, bounds: &[Interval], width: f64, budget: &Budget) -> Option<usize> {
        let is_wide = |variable: &usize| relative_width(bounds[*variable]) > width;
        let groups = self.blocks.iter().map(|block| &block.variables);
        let groups = groups.filter(|_| self.square.is_some()).chain([&self.free]);
        groups.filter(|group| group.iter().any(is_wide)).find_map(|group| {
            self.smear.choose_among(group.iter().copied().filter(is_wide), bounds, budget)
        })
    }

    /// Whether the box provably holds at most one solution, which is then on record.
    fn prove(&mut self, bounds: &[Interval], budget: &Budget) -> Result<bool, Exhausted> {
        let (system, Some(square)) = (&self.problem.system, &self.square) else { return Ok(false) };
        budget.spend(self.zeros.len() as u64)?;
        if self.zeros.iter().any(|zero| is_inside(bounds, &zero.unique_in)) {
            return Ok(true);
        }
        let Some(mut zero) = isolate_zero(system, square, bounds, budget)? else {
            return Ok(false);
        };
        if self.newton.contract(&mut zero.enclosure, &mut Reasons::new(), budget)?
            == Contraction::Empty
        {
            return Ok(true);
        }
        if let Some(known) =
            self.zeros.iter().find(|old| !are_disjoint(&old.enclosure, &zero.enclosure))
        {
            let mut both = known.enclosure.clone();
            extend_hull(&mut both, &zero.enclosure);
            return Ok(isolate_zero(system, square, &both, budget)?.is_some());
        }
        self.report(&zero.enclosure, budget);
        self.zeros.push(zero);
        Ok(true)
    }

    /// Records the one zero in `enclosure`, unless it fails the bounds or another row.
    fn report(&mut self, enclosure: &[Interval], budget: &Budget) {
        let Some(point) = self.problem.simplest_point(enclosure) else { return };
        let mut workspace = Workspace::new();
        let solved = self.square.as_ref().map_or(&[][..], |square| &square.rows);
        let rows = self.problem.system.rows().iter().enumerate();
        let mut others = rows.filter(|(index, _)| !solved.contains(index)).map(|(_, row)| row);
        if others.clone().any(|row| row.fails_on(enclosure, &mut workspace)) {
            return;
        }
        let proved = if is_inside(enclosure, &self.problem.inner)
            && others.all(|row| row.holds_on(enclosure, &mut workspace))
        {
            enclosure.to_vec()
        } else if self.problem.rows_hold_at(&point, budget) {
            point.iter().map(Interval::from_rational).collect()
        } else {
            return self.add_to_cluster(enclosure.to_vec(), budget);
        };
        self.solutions.witness.get_or_insert_with(|| proved.clone());
        self.solutions.push(BoxKind::Unique, proved);
    }

    fn add_to_cluster(&mut self, mut bounds: Vec<Interval>, budget: &Budget) {
        budget.record(self.clusters.len() as u64);
        let reach = |range: &Interval| {
            let margin = CLUSTER_REACH * self.precision * range.mig().max(1.0);
            *range + Interval::new(-margin, margin)
        };
        let (nearby, before): (Vec<Interval>, _) =
            (bounds.iter().map(reach).collect(), self.clusters.len());
        if self.solutions.witness.is_none()
            && let Some(point) = self.problem.simplest_point(&nearby)
            && self.problem.rows_hold_at(&point, budget)
        {
            self.solutions.witness = Some(point.iter().map(Interval::from_rational).collect());
        }
        for near in self.clusters.extract_if(..before, |cluster| !are_disjoint(cluster, &nearby)) {
            extend_hull(&mut bounds, &near);
        }
        self.clusters.push(bounds);
    }
}
