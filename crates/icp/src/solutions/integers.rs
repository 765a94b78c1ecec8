//! The values of the integer variables at which there may be a solution, nearest the origin first.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use super::answer::{BoxKind, Solutions};
use super::frontier::Frontier;
use super::options::SolutionOptions;
use crate::boxes::{bisect_at, geometric_split_point};
use crate::conjunction::Conjunction;
use crate::pool::Queue;
use crate::{Contraction, Contractor, Reasons, Sequence, Smear, pruner};

/// From here on, not every integer is a float.
const EXACT: f64 = (1_u64 << 53) as f64;

pub(super) struct IntegerSearch {
    /// The problem without the conditions that make variables whole.
    relaxed: Conjunction,
    pub(super) integers: Vec<usize>,
    pruner: Sequence,
    smear: Smear,
    workspace: Workspace,
    pub(super) frontier: Frontier,
    pub(super) found: Solutions,
}

impl IntegerSearch {
    pub(super) fn new(relaxed: Conjunction, integers: Vec<usize>, start: Vec<Interval>) -> Self {
        Self {
            pruner: pruner::for_regions(&relaxed.system),
            smear: Smear::new(&relaxed.system),
            workspace: Workspace::new(),
            frontier: Frontier::of(start),
            found: Solutions::default(),
            relaxed,
            integers,
        }
    }

    /// Refutes, records or splits `bounds`. False if instead its integers are fixed, and the rest of the
    /// problem is yet to be solved.
    pub(super) fn settle(
        &mut self,
        bounds: &mut [Interval],
        options: &SolutionOptions,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        self.found.visit(bounds, options);
        budget.spend(20 + self.relaxed.system.cost())?;
        if !self.round(bounds)
            || self.pruner.contract(bounds, &mut Reasons::new(), budget)? == Contraction::Empty
            || !self.round(bounds)
        {
            return Ok(true);
        }
        let open = self.integers.iter().copied().filter(|&at| !bounds[at].is_point());
        if open.clone().any(|at| bounds[at].mig() >= EXACT) {
            self.found.push(BoxKind::Cluster, bounds.to_vec());
        } else if let Some(at) =
            self.smear.choose(open.clone(), bounds, budget).or(open.clone().next())
        {
            let cut = geometric_split_point(bounds[at], 1.0).unwrap_or(bounds[at].lo()).floor();
            let cut = cut.clamp(-EXACT, EXACT - 1.0);
            let [lower, mut upper] = bisect_at(bounds.to_vec(), at, cut);
            upper[at] = Interval::new(cut + 1.0, bounds[at].hi());
            let parts = if cut < 0.0 { [lower, upper] } else { [upper, lower] };
            parts.into_iter().for_each(|part| self.frontier.push(part));
        } else if self.integers.len() == bounds.len()
            && bounds.iter().zip(&self.relaxed.inner).all(|(x, &inner)| x.is_subset(inner))
            && self.relaxed.system.holds_on(bounds, &mut self.workspace)
        {
            self.found.witness.get_or_insert_with(|| bounds.to_vec());
            self.found.push(BoxKind::Unique, bounds.to_vec());
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Rounds the integers' intervals inward. False if one becomes empty, or lies outside its domain.
    fn round(&self, bounds: &mut [Interval]) -> bool {
        self.integers.iter().all(|&at| {
            bounds[at] = Interval::new(bounds[at].lo().ceil(), bounds[at].hi().floor());
            !bounds[at].is_empty()
                && !self.relaxed.domain[at].intersect(&bounds[at].into()).is_empty()
        })
    }
}
