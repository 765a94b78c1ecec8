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

/// For isolated roots.
pub(crate) fn for_equations(problem: &Reformulation) -> Sequence {
    let Reformulation { system, extended, separated, .. } = problem;
    let by_rows = || Box::new(Propagation::new(separated.clone(), 0.1));
    let mut parts: Vec<Box<dyn Contractor + Send>> = vec![Box::new(Hc4::sharing(extended))];
    let mut shaved: Box<dyn Contractor + Send> = Box::new(Hc4::sharing(extended));
    if !separated.is_empty() {
        parts.push(by_rows());
        if !extended.shares_much() {
            shaved = by_rows();
        }
    }
    parts.push(Box::new(Rationed::new(Dominance::new(system))));
    parts.push(Box::new(Rationed::new(Fixpoint::new(Newton::new(system), REPEAT))));
    parts.push(Box::new(Shaving::new(extended, shaved)));
    let hull = relaxation(extended, Linearization::Affine, Hc4::sharing(extended));
    parts.push(Box::new(Rationed::new(hull)));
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
