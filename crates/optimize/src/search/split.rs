//! Dividing a box: into cases if its best point breaks a choice, and otherwise along a variable.

use std::sync::Arc;

use boxwood_budget::Exhausted;
use boxwood_expr::tape::TRUE;
use boxwood_icp::internal::lock;
use boxwood_interval::Interval;

use super::Search;
use super::frontier::Node;
use crate::Splitter;
use crate::case::Fork;
use crate::geometry::{at_least, at_most, centre, clamp, extent, narrow};

/// How far a cut moves from the middle towards the relaxation's point.
const PULL: f64 = 0.6;
/// A discrete variable this close to a whole number is not split for being fractional.
const WHOLE: f64 = 1e-6;

impl Search<'_> {
    pub(super) fn split(&mut self, node: Node, point: &[f64]) -> Result<(), Exhausted> {
        let fork = node.case.objective_fork.or_else(|| self.broken_choice(&node, point));
        if let Some(fork) = fork {
            return self.split_case(&node, fork);
        }
        match (self.choose_variable(&node, point), self.open_choice(&node)) {
            (Some(variable), _) => self.split_variable(node, variable, point[variable]),
            (None, Some(fork)) => self.split_case(&node, fork)?,
            (None, None) => self.give_up_on(node.lower),
        }
        Ok(())
    }

    fn broken_choice(&mut self, node: &Node, point: &[f64]) -> Option<Fork> {
        let mut choices = node.case.choices.iter();
        let broken =
            choices.position(|c| c.tape.evaluate(point, &mut self.workspace).value(0) != 1.0);
        broken.map(Fork::Choice)
    }

    fn open_choice(&mut self, node: &Node) -> Option<Fork> {
        let mut choices = node.case.choices.iter();
        let open = choices
            .position(|c| c.tape.enclose(&node.bounds, &mut self.workspace).value(0) != TRUE);
        open.map(Fork::Choice)
    }

    fn split_case(&mut self, node: &Node, fork: Fork) -> Result<(), Exhausted> {
        let cases = node.case.fork(fork, &mut lock(self.arena), self.options, self.budget)?;
        for case in cases {
            self.statistics.cases += u64::from(Arc::strong_count(&case) == 1);
            let mut bounds: Box<[Interval]> = case.bounds.clone().into();
            let mut inherited = bounds.iter_mut().zip(&node.bounds[..self.goal.variables.len()]);
            if inherited.all(|(range, &old)| narrow(range, old).is_some()) {
                self.parts.push(Node { case, bounds, lower: node.lower, is_feasible: false });
            }
        }
        Ok(())
    }

    fn split_variable(&mut self, node: Node, variable: usize, near: f64) {
        let range = node.bounds[variable];
        let (below, above) = cut(range, near, self.goal.is_discrete(variable));
        let mut halves = [at_least(above), at_most(below)];
        // Depth-first search takes the last one first.
        if near > below {
            halves.reverse();
        }
        for half in halves {
            let mut part = node.clone();
            part.bounds[variable] = range.intersect(half);
            self.parts.push(part);
        }
    }

    /// `None` if no variable can be split.
    fn choose_variable(&mut self, node: &Node, point: &[f64]) -> Option<usize> {
        let scores = self.scores(node);
        let best = |score: &dyn Fn(usize) -> f64| {
            let can_split = |&at: &usize| is_inside(centre(node.bounds[at]), node.bounds[at]);
            let scored = (0..point.len()).filter(can_split).map(|at| (score(at), at));
            let best = scored.filter(|entry| entry.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
            best.map(|entry| entry.1)
        };
        let fractionality =
            |at: usize| match self.goal.is_discrete(at) && node.case.lifted.is_some() {
                true => (point[at] - point[at].round()).abs() - WHOLE,
                false => 0.0,
            };
        // A variable far narrower than the rest waits, so that boxes shrink to points in the end.
        let widest = (0..point.len()).map(|at| node.openness(at)).fold(0.0, f64::max);
        let leeway = match self.options.splitter {
            Splitter::LongestEdge => 0.0,
            // The gradient is blind to the constraints.
            Splitter::Gradient => 1e-2,
            Splitter::Violation => 1e-6,
        };
        best(&fractionality)
            .or_else(|| {
                best(&|at| if node.openness(at) < leeway * widest { 0.0 } else { scores[at] })
            })
            .or_else(|| best(&|at| node.openness(at) + f64::MIN_POSITIVE))
    }

    /// How much the chosen splitter wants each variable; zero where it has no opinion.
    fn scores(&mut self, node: &Node) -> Vec<f64> {
        let Node { case, bounds, .. } = node;
        let mut scores = vec![0.0; self.goal.variables.len()];
        match (self.options.splitter, &case.lifted) {
            (Splitter::LongestEdge, _) => {
                scores.iter_mut().zip(bounds).for_each(|(score, &range)| *score = extent(range));
            }
            (Splitter::Gradient, _) => {
                let mut enclosure = case.objective_tape.enclose(bounds, &mut self.workspace);
                for (&at, slope) in case.objective_tape.slots().iter().zip(enclosure.gradient(0)) {
                    scores[at] = slope.mag().min(1e100) * extent(bounds[at]);
                }
            }
            (Splitter::Violation, Some(lifted)) if self.relaxation.point(lifted).is_some() => {
                scores = self.relaxation.blame(lifted, bounds, |column| node.openness(column));
            }
            (Splitter::Violation, _) => {}
        }
        scores
    }
}

impl Node {
    /// The share of its first range that a column still has. A first range far wider than the
    /// present values says nothing of their scale, and is not counted in full.
    fn openness(&self, column: usize) -> f64 {
        let first = self.case.reference.get_or_init(|| self.bounds.to_vec())[column];
        let range = self.bounds[column];
        let scale = extent(first).min(100.0 * range.mag().max(1.0));
        (extent(range) / scale.max(f64::MIN_POSITIVE)).min(1.0)
    }
}

/// The upper end of the lower part and the lower end of the upper part. The cut lies between the
/// middle and `near`, which is where the relaxation is worst.
fn cut(range: Interval, near: f64, is_discrete: bool) -> (f64, f64) {
    let middle = centre(range);
    let pulled = middle + PULL * (clamp(near, range) - middle);
    let at = if middle == range.mid() && is_inside(pulled, range) { pulled } else { middle };
    if !is_discrete || at.abs().max(near.abs()) > 1e15 {
        return (at, at);
    }
    let below = if is_inside(near, range) && near.fract() != 0.0 { near } else { at }.floor();
    (below, below + 1.0)
}

fn is_inside(x: f64, range: Interval) -> bool {
    range.lo() < x && x < range.hi()
}
