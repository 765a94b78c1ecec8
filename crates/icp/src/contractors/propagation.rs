//! A queue of contractors, in which one runs again only after a variable of its own has shrunk.

use std::collections::VecDeque;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use super::{Contraction, Contractor, joint_variables};
use crate::Reasons;
use crate::boxes::reduction;

/// Calls per contractor, on average, after which propagation counts as slow convergence.
const MAX_ROUNDS: usize = 40;

/// Runs contractors until none of them makes progress.
#[derive(Clone, Debug)]
pub struct Propagation<C> {
    parts: Vec<C>,
    variables: Vec<usize>,
    /// For each position in a box, the parts that read it.
    readers: Vec<Vec<usize>>,
    ratio: f64,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    before: Vec<Interval>,
    narrowed: Vec<usize>,
}

impl<C: Contractor> Propagation<C> {
    /// A part is run again when one of its intervals loses more than the share `ratio`.
    pub fn new(parts: Vec<C>, ratio: f64) -> Self {
        let variables = joint_variables(&parts);
        let mut readers = vec![Vec::new(); variables.last().map_or(0, |last| last + 1)];
        for (index, part) in parts.iter().enumerate() {
            part.variables().iter().for_each(|&variable| readers[variable].push(index));
        }
        let queued = vec![false; parts.len()];
        let (queue, before, narrowed) = Default::default();
        Self { parts, variables, readers, ratio, queue, queued, before, narrowed }
    }

    fn wake(&mut self, variable: usize) {
        for &part in self.readers.get(variable).into_iter().flatten() {
            if !std::mem::replace(&mut self.queued[part], true) {
                self.queue.push_back(part);
            }
        }
    }

    fn clear_queue(&mut self) {
        self.queue.drain(..).for_each(|part| self.queued[part] = false);
    }

    fn run(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        let mut effect = Contraction::Unchanged;
        self.narrowed.clear();
        for _ in 0..MAX_ROUNDS * self.parts.len() {
            let Some(part) = self.queue.pop_front() else { break };
            self.queued[part] = false;
            self.before.clear();
            self.before.extend(self.parts[part].variables().iter().map(|&at| bounds[at]));
            match self.parts[part].contract(bounds, used, budget)? {
                Contraction::Empty => {
                    self.narrowed.extend(self.parts[part].variables());
                    return Ok(Contraction::Empty);
                }
                Contraction::Unchanged => continue,
                Contraction::Narrowed => effect = Contraction::Narrowed,
            }
            for position in 0..self.before.len() {
                let variable = self.parts[part].variables()[position];
                if self.before[position] != bounds[variable] {
                    self.narrowed.push(variable);
                }
                if reduction(self.before[position], bounds[variable]) > self.ratio {
                    self.wake(variable);
                }
            }
        }
        Ok(effect)
    }
}

impl<C: Contractor> Contractor for Propagation<C> {
    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        self.queue.clear();
        self.queue.extend(0..self.parts.len());
        self.queued.fill(true);
        self.run(bounds, used, budget)
    }

    fn contract_after(
        &mut self,
        cut: usize,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        self.clear_queue();
        self.wake(cut);
        self.run(bounds, used, budget)
    }

    fn last_narrowed(&self) -> Option<&[usize]> {
        Some(&self.narrowed)
    }
}
