//! The contractors that the searches of this crate apply to each box.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use crate::boxes::mean_reduction;
use crate::newton::Dominance;
use crate::reformulation::Reformulation;
use crate::{
    Contraction, Contractor, Fixpoint, Hc4, Linearization, MeanValue, Newton, Polytope,
    Propagation, Reasons, Sequence, Shaving, System,
};

/// A contractor is repeated while some interval loses this share.
const REPEAT: f64 = 0.3;
/// The mean share that the intervals must lose for a call to count as a success.
const SUCCESS: f64 = 0.05;
/// The longest rest of a contractor that keeps failing, in multiples of its own work.
const MAX_REST: u64 = 8;
/// Second-order forms grow with the square of the number of variables, and pay up to about this many.
const MAX_QUADRATIC_VARIABLES: usize = 12;

/// With more variables than this, shaving goes before the methods that work on dense matrices, and two
/// linear programs for each variable cost more than they can gain.
const LARGE: usize = 300;
/// The relative width below which a variable of such a system is left to Newton's method.
const SHAVED: f64 = 1e-3;
/// The relative width from which a box is ready for a proof.
const NARROW: f64 = 1e-7;

/// For isolated roots.
pub(crate) fn for_equations(problem: &Reformulation) -> Sequence {
    let Reformulation { system, extended, separated, .. } = problem;
    let mut parts: Vec<Box<dyn Contractor + Send>> = vec![Box::new(Hc4::sharing(extended))];
    if !separated.is_empty() {
        parts.push(Box::new(Propagation::new(separated.clone(), 0.1)));
    }
    parts.push(Box::new(Rationed::new(Dominance::new(system))));
    let newton = Rationed::new(Fixpoint::new(Newton::sparse(system), REPEAT));
    let shaving = Shaving::new(extended, Hc4::sharing(extended));
    if system.dimension() > LARGE {
        let shaving = WhileWide(shaving.down_to(SHAVED));
        let dominance = WhileWide(Dominance::new(system));
        parts.push(Box::new(Fixpoint::new(
            Sequence::new(vec![Box::new(shaving), Box::new(dominance)]),
            REPEAT,
        )));
        parts.push(Box::new(WhileWide(newton)));
    } else {
        let hull = relaxation(extended, Linearization::Affine, Hc4::sharing(extended));
        parts.push(Box::new(newton));
        parts.push(Box::new(shaving));
        parts.push(Box::new(WhileWide(Rationed::new(hull))));
    }
    Sequence::new(parts)
}

/// For a refutation, with precise reasons. An inequality that only just fails needs enclosures of
/// second order, so the relaxation is never skipped.
pub(crate) fn for_comparisons(system: &System) -> Sequence {
    let is_small = system.joint_tape().slots().len() <= MAX_QUADRATIC_VARIABLES;
    let forms = if is_small { Linearization::Quadratic } else { Linearization::Affine };
    Sequence::new(vec![
        Box::new(Hc4::new(system)),
        Box::new(MeanValue::new(system)),
        Box::new(relaxation(system, forms, Hc4::new(system))),
        Box::new(Rationed::new(Newton::new(system))),
    ])
}

/// For a paving, where most boxes cannot be refuted and contraction should be cheap.
pub(crate) fn for_regions(system: &System) -> Sequence {
    Sequence::new(vec![
        Box::new(Hc4::sharing(system)),
        Box::new(Fixpoint::new(MeanValue::new(system), REPEAT)),
        Box::new(Rationed::new(Newton::new(system))),
    ])
}

fn relaxation(system: &System, forms: Linearization, propagation: Hc4) -> Fixpoint<Sequence> {
    let polytope = Polytope::new(system).with_linearization(forms);
    Fixpoint::new(Sequence::new(vec![Box::new(polytope), Box::new(propagation)]), REPEAT)
}

/// Lets a dear contractor rest after a failure, until the rest of the search has done as much work as
/// it did, times the number of its failures in a row.
struct Rationed<C> {
    inner: C,
    failures: u64,
    /// The values of the budget's counter at which calls are skipped.
    rest: std::ops::Range<u64>,
    before: Vec<Interval>,
}

impl<C> Rationed<C> {
    fn new(inner: C) -> Self {
        Self { inner, failures: 0, rest: 0..0, before: Vec::new() }
    }
}

impl<C: Contractor> Contractor for Rationed<C> {
    fn variables(&self) -> &[usize] {
        self.inner.variables()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        let start = budget.spent();
        if self.rest.contains(&start) {
            return Ok(Contraction::Unchanged);
        }
        bounds.clone_into(&mut self.before);
        let effect = self.inner.contract(bounds, used, budget)?;
        let succeeded =
            effect == Contraction::Empty || mean_reduction(&self.before, bounds) > SUCCESS;
        self.failures = if succeeded { 0 } else { MAX_REST.min(self.failures + 1) };
        let end = budget.spent();
        self.rest = end..end + (end - start) * self.failures;
        Ok(effect)
    }
}

/// Skips a dear contractor on a box that is already narrow.
struct WhileWide<C>(C);

impl<C: Contractor> Contractor for WhileWide<C> {
    fn variables(&self) -> &[usize] {
        self.0.variables()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        let size = bounds.iter().map(|range| range.mig()).fold(0.0, f64::max).min(1.0);
        if bounds.iter().all(|range| range.width() <= NARROW * range.mig().max(size)) {
            return Ok(Contraction::Unchanged);
        }
        self.0.contract(bounds, used, budget)
    }
}
