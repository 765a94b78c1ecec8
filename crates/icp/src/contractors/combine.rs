//! Contractors in a row, and a contractor repeated. Each step keeps every solution, so all do.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use super::{Contraction, Contractor, joint_variables};
use crate::Reasons;
use crate::boxes::reduction;

/// Convergence can be linear all the way down to the smallest float; a split then serves better.
const MAX_REPEATS: usize = 50;

/// Applies contractors one after the other.
pub struct Sequence {
    parts: Vec<Box<dyn Contractor + Send>>,
    variables: Vec<usize>,
}

impl Sequence {
    /// The contractors in the order in which they run.
    pub fn new(parts: Vec<Box<dyn Contractor + Send>>) -> Self {
        Self { variables: joint_variables(&parts), parts }
    }
}

impl Contractor for Sequence {
    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        let mut effect = Contraction::Unchanged;
        for part in &mut self.parts {
            effect = effect.max(part.contract(bounds, used, budget)?);
            if effect == Contraction::Empty {
                break;
            }
        }
        Ok(effect)
    }
}

/// Repeats a contractor while it makes progress.
#[derive(Clone, Debug)]
pub struct Fixpoint<C> {
    inner: C,
    ratio: f64,
    before: Vec<Interval>,
}

impl<C: Contractor> Fixpoint<C> {
    /// Repeats `inner` while it takes more than the share `ratio` off some interval.
    pub fn new(inner: C, ratio: f64) -> Self {
        Self { inner, ratio, before: Vec::new() }
    }
}

impl<C: Contractor> Contractor for Fixpoint<C> {
    fn variables(&self) -> &[usize] {
        self.inner.variables()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        let mut effect = Contraction::Unchanged;
        for _ in 0..MAX_REPEATS {
            self.before.clear();
            self.before.extend(self.inner.variables().iter().map(|&variable| bounds[variable]));
            effect = effect.max(self.inner.contract(bounds, used, budget)?);
            let mut changes = self.inner.variables().iter().zip(&self.before);
            if effect != Contraction::Narrowed
                || !changes.any(|(&variable, &old)| reduction(old, bounds[variable]) > self.ratio)
            {
                break;
            }
        }
        Ok(effect)
    }
}
