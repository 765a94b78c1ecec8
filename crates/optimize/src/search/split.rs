//! Dividing a box: into cases if its best point breaks a choice, and otherwise along a variable.

use std::sync::Arc;

use boxwood_budget::Exhausted;
use boxwood_expr::tape::TRUE;
use boxwood_icp::internal::lock;
use boxwood_interval::Interval;

use super::BranchAndBound;
use super::frontier::Node;
use super::pseudocosts::{Kind, Origin};
use crate::Splitter;
use crate::case::Fork;
use crate::geometry::{at_least, at_most, centre, clamp, extent, narrow};

/// How far a cut moves from the middle towards the relaxation's point.
const PULL: f64 = 0.3;

impl BranchAndBound<'_> {
    pub(super) fn split(&mut self, node: Node, point: &[f64]) -> Result<(), Exhausted> {
        if let Some(fork) = self.due_fork(&node, point) {
            return self.split_case(&node, fork);
        }
        if self.split_fraction(&node, point)? {
            return Ok(());
        }
        match (self.choose_variable(&node), self.open_choice(&node)) {
            (Some((column, blame)), _) => {
                let origin = Origin { column, kind: Kind::Spatial { blame }, lower: node.lower };
                self.split_column(
                    node,
                    column,
                    point[column],
                    Some(origin).filter(|_| blame > 0.0),
                );
            }
            (None, Some(fork)) => self.split_case(&node, fork)?,
            // Narrowing may have shrunk the box after its bound was taken.
            (None, None) if !node.is_last_try => {
                self.parts.push(Node { is_last_try: true, ..node })
            }
            (None, None) => self.lower_bound.set_aside(node.lower),
        }
        Ok(())
    }

    /// A split into cases that goes before any other.
    pub(super) fn due_fork(&mut self, node: &Node, point: &[f64]) -> Option<Fork> {
        node.case.objective_fork.or_else(|| self.broken_choice(node, point))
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

    pub(super) fn split_case(&mut self, node: &Node, fork: Fork) -> Result<(), Exhausted> {
        let cases = node.case.fork(fork, &mut lock(self.arena), self.options, self.budget)?;
        for case in cases {
            self.statistics.cases += u64::from(Arc::strong_count(&case) == 1);
            let mut part = Node { lower: node.lower, ..Node::first(case) };
            let mut inherited =
                part.bounds.iter_mut().zip(&node.bounds[..self.goal.variables.len()]);
            if inherited.all(|(range, &old)| narrow(range, old).is_some()) {
                self.parts.push(part);
            }
        }
        Ok(())
    }

    pub(super) fn split_column(
        &mut self,
        node: Node,
        column: usize,
        near: f64,
        origin: Option<Origin>,
    ) {
        let range = node.bounds[column];
        let is_discrete = self.goal.is_discrete(column);
        let (below, above) = cut(range, near, is_discrete);
        let mut halves = [at_least(above), at_most(below)];
        // Depth-first search takes the last one first.
        if near > below {
            halves.reverse();
        }
        for half in halves {
            let mut part = Node { origin, ..node.clone() };
            part.bounds[column] = range.intersect(half);
            self.parts.push(part);
        }
    }

    /// A variable with its share of the blame. `None` if no variable can be split.
    fn choose_variable(&mut self, node: &Node) -> Option<(usize, f64)> {
        let (scores, variables) = (self.scores(node), self.goal.variables.len());
        let best = |score: &dyn Fn(usize) -> f64| {
            let can_split = |entry: &(f64, usize)| {
                entry.0 > 0.0 && is_inside(centre(node.bounds[entry.1]), node.bounds[entry.1])
            };
            let mentioned = (0..variables).filter(|&at| node.case.is_mentioned[at]);
            let scored = mentioned.map(|at| (score(at), at)).filter(can_split);
            scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|entry| entry.1)
        };
        // A variable far narrower than the rest waits, so that boxes shrink to points in the end.
        let widest = (0..variables).map(|at| node.openness(at)).fold(0.0, f64::max);
        let leeway = match self.options.splitter {
            Splitter::LongestEdge => 0.0,
            // The gradient is blind to the constraints.
            Splitter::Gradient => 1e-2,
            Splitter::Violation => 1e-6,
        };
        let learns = self.options.splitter == Splitter::Violation;
        let score = |at: usize| match scores[at] {
            blame if blame == 0.0 || node.openness(at) < leeway * widest => 0.0,
            blame if learns => blame * self.pseudocosts.efficacy(at),
            score => score,
        };
        let blamed = best(&score).map(|at| (at, scores[at].min(1.0)));
        blamed.or_else(|| Some((best(&|at| node.openness(at) + f64::MIN_POSITIVE)?, 0.0)))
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
            (Splitter::Violation, Some(lifted)) if self.relaxation.point().is_some() => {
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
        if self.case.is_mentioned.get(column) == Some(&false) {
            return 0.0;
        }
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
