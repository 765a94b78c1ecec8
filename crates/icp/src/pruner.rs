//! The contractors that the searches of this crate apply to each box, cheapest first.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use crate::boxes::reduction;
use crate::{
    Contraction, Contractor, Fixpoint, Hc4, MeanValue, Newton, Reasons, Sequence, Shaving, System,
};

/// The longest rest of a contractor that keeps failing, in calls.
const MAX_REST: u32 = 32;
/// The share that some interval must lose for a call to count as a success.
const SUCCESS: f64 = 0.1;

/// Propagation, shaving, Newton's method and the linear relaxation.
pub(crate) fn for_equations(system: &System) -> Sequence {
    Sequence::new(vec![
        Box::new(Hc4::sharing(system)),
        Box::new(Resting::new(Fixpoint::new(Newton::new(system), 0.3))),
        Box::new(Shaving::new(system, Hc4::sharing(system))),
    ])
}

/// Propagation and first-order forms, with precise reasons.
pub(crate) fn for_comparisons(system: &System) -> Sequence {
    Sequence::new(vec![
        Box::new(Hc4::new(system)),
        Box::new(Fixpoint::new(MeanValue::new(system), 0.3)),
        Box::new(Resting::new(Newton::new(system))),
    ])
}

/// Skips a dear contractor for the longer, the more often it has failed in a row.
struct Resting<C> {
    inner: C,
    failures: u32,
    rest: u32,
    before: Vec<Interval>,
}

impl<C> Resting<C> {
    fn new(inner: C) -> Self {
        Self { inner, failures: 0, rest: 0, before: Vec::new() }
    }
}

impl<C: Contractor> Contractor for Resting<C> {
    fn variables(&self) -> &[usize] {
        self.inner.variables()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        if self.rest > 0 {
            self.rest -= 1;
            return Ok(Contraction::Unchanged);
        }
        bounds.clone_into(&mut self.before);
        let effect = self.inner.contract(bounds, used, budget)?;
        let succeeded = effect == Contraction::Empty
            || self.before.iter().zip(&*bounds).any(|(&old, &new)| reduction(old, new) > SUCCESS);
        self.failures = if succeeded { 0 } else { self.failures.saturating_add(1) };
        self.rest = (self.failures / 4).min(MAX_REST);
        Ok(effect)
    }
}
