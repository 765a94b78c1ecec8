//! Choosing the variable to split.
//!
//! The smear of a variable in a constraint is its width times the largest slope of the constraint along
//! it: a bound on how much of the constraint's range is due to that variable. Each undecided
//! constraint divides one vote among its variables in proportion to their smears.

use boxwood_budget::Budget;
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use crate::boxes::split_point;
use crate::{Row, System};

/// A smear this large counts as infinite.
const HUGE: f64 = 1e100;
/// A hub occurs in this many times the mean number of rows, and its votes have this weight.
const HUB: (f64, f64) = (2.5, 0.02);

/// Branching by the sum of relative smears.
pub struct Smear {
    system: System,
    workspace: Workspace,
    votes: Vec<f64>,
    smears: Vec<f64>,
    /// The variables whose votes count for less in a choice.
    hubs: Vec<usize>,
}

impl Smear {
    /// A rule for the boxes of `system`.
    pub fn new(system: &System) -> Self {
        Self {
            system: system.clone(),
            workspace: Workspace::new(),
            votes: vec![],
            smears: vec![],
            hubs: vec![],
        }
    }

    /// Seldom chooses a variable that occurs in far more rows than the others. It would win by the number
    /// of its votes, although it follows from the others, and splitting it multiplies their cases.
    pub(crate) fn sparing_hubs(mut self) -> Self {
        let mut counts = vec![0.0; self.system.dimension()];
        self.system
            .rows()
            .iter()
            .flat_map(|row| row.tape().slots())
            .for_each(|&at| counts[at] += 1.0);
        let mean = counts.iter().sum::<f64>() / counts.len() as f64;
        self.hubs = (0..counts.len()).filter(|&at| counts[at] > HUB.0 * mean).collect();
        self
    }

    /// The best of `candidates` that can be split, if any. Ties go to the wider, then the earlier.
    ///
    /// # Panics
    /// If `bounds` is shorter than the system's dimension, or a candidate is not a position in it.
    pub fn choose(
        &mut self,
        candidates: impl IntoIterator<Item = usize>,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Option<usize> {
        self.count_votes(bounds, budget);
        self.hubs.iter().for_each(|&hub| self.votes[hub] *= HUB.1);
        let width = |variable: usize| bounds[variable].width();
        candidates.into_iter().filter(|&variable| split_point(bounds[variable]).is_some()).min_by(
            |&a, &b| self.votes[b].total_cmp(&self.votes[a]).then(width(b).total_cmp(&width(a))),
        )
    }

    /// Lists the variables that matter to some undecided constraint, the best first.
    pub(crate) fn rank(&mut self, bounds: &[Interval], order: &mut Vec<usize>, budget: &Budget) {
        self.count_votes(bounds, budget);
        order.clear();
        order.extend((0..bounds.len()).filter(|&variable| self.votes[variable] > 0.0));
        order.sort_by(|&a, &b| self.votes[b].total_cmp(&self.votes[a]));
    }

    fn count_votes(&mut self, bounds: &[Interval], budget: &Budget) {
        self.votes.clear();
        self.votes.resize(bounds.len(), 0.0);
        for row in self.system.clone().rows() {
            budget.record(3 * row.tape().cost());
            self.vote(row, bounds);
        }
    }

    fn vote(&mut self, row: &Row, bounds: &[Interval]) {
        let mut enclosure = row.tape().enclose(bounds, &mut self.workspace);
        let continuity = enclosure.continuity(0);
        if continuity.is_defined() && row.target().admits(enclosure.value(0)) {
            return;
        }
        let slots = row.tape().slots();
        self.smears.clear();
        if continuity.is_continuous() && !row.is_formula() {
            let slopes = slots.iter().zip(enclosure.gradient(0));
            self.smears.extend(slopes.map(|(&slot, slope)| slope.mag() * bounds[slot].width()));
        }
        // Near a pole, across a jump or on an unbounded box, smears say nothing and sizes decide.
        if self.smears.is_empty() || !self.smears.iter().all(|&smear| smear < HUGE) {
            let size = |range: Interval| (range.width() / range.mag().max(1.0)).min(2.0);
            self.smears.clear();
            self.smears.extend(slots.iter().map(|&slot| size(bounds[slot])));
        }
        let total = self.smears.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        slots.iter().zip(&self.smears).for_each(|(&slot, smear)| self.votes[slot] += smear / total);
    }
}
