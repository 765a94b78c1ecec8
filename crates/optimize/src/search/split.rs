//! Dividing a box: into cases if its best point breaks a choice, and otherwise along a variable.

use boxwood_budget::Exhausted;
use boxwood_expr::tape::TRUE;
use boxwood_interval::Interval;

use super::Search;
use super::frontier::Node;
use crate::Splitter;
use crate::case::Fork;
use crate::geometry::{at_least, at_most, centre, clamp, extent, narrow};

impl Search<'_> {
    pub(super) fn split(&mut self, node: Node, point: &[f64]) -> Result<(), Exhausted> {
        let fork = node.case.objective_fork.or_else(|| self.broken_choice(&node, point));
        if let Some(fork) = fork {
            return self.split_case(&node, fork);
        }
        match (self.choose_variable(&node, point), self.open_choice(&node)) {
            (Some(variable), _) => self.split_variable(node, variable, point[variable]),
            (None, Some(fork)) => self.split_case(&node, fork)?,
            (None, None) => {
                self.stuck = Some(self.stuck.map_or(node.lower, |old| old.min(node.lower)))
            }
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
        for case in node.case.fork(fork, &mut self.goal, self.options, self.budget)? {
            self.statistics.cases += u64::from(std::rc::Rc::strong_count(&case) == 1);
            let mut bounds: Box<[Interval]> = case.bounds.clone().into();
            let mut inherited = bounds.iter_mut().zip(&node.bounds[..self.goal.variables.len()]);
            if inherited.all(|(range, &old)| narrow(range, old).is_some()) {
                self.push(Node { case, bounds, lower: node.lower, is_feasible: false });
            }
        }
        Ok(())
    }

    /// Cuts between the middle and `near`, which is where the relaxation is worst.
    fn split_variable(&mut self, node: Node, variable: usize, near: f64) {
        let range = node.bounds[variable];
        let middle = centre(range);
        let pull = 0.5;
        let cut = if middle == range.mid() {
            middle + pull * (clamp(near, range) - middle)
        } else {
            middle
        };
        let cut = if is_inside(cut, range) { cut } else { middle };
        let mut halves = [at_least(cut), at_most(cut)];
        if self.goal.is_discrete(variable) {
            let cut = if is_inside(near, range) && near.fract() != 0.0 { near } else { cut };
            let last = cut.floor().min(range.hi() - 1.0);
            halves = if last + 1.0 > last && last.abs() < 1e15 {
                [at_least(last + 1.0), at_most(last)]
            } else {
                halves
            };
        }
        if near > cut {
            halves.reverse();
        }
        // Depth-first search takes the last one first.
        for half in halves {
            let mut child = node.clone();
            child.bounds[variable] = range.intersect(half);
            self.push(child);
        }
    }

    fn choose_variable(&mut self, node: &Node, point: &[f64]) -> Option<usize> {
        let (case, bounds) = (&node.case, &node.bounds);
        let reference = case.reference.get_or_init(|| bounds.to_vec());
        let openness = |column: usize| {
            let range = bounds[column];
            let scale = extent(reference[column]).min(1e3 * range.mag().max(1.0));
            (extent(range) / scale.max(f64::MIN_POSITIVE)).min(1.0)
        };
        let best = |score: &dyn Fn(usize) -> f64| {
            let candidates =
                (0..point.len()).filter(|&at| is_inside(centre(bounds[at]), bounds[at]));
            let scored = candidates.map(|at| (score(at), at)).filter(|entry| entry.0 > 0.0);
            scored.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))).map(|entry| entry.1)
        };
        let fractional = |at: usize| match self.goal.is_discrete(at) && case.lifted.is_some() {
            true => (point[at] - point[at].round()).abs() - 1e-6,
            false => 0.0,
        };
        let mut scores = vec![0.0; point.len()];
        match (self.options.splitter, &case.lifted) {
            (Splitter::Violation, Some(lifted)) if self.relaxation.point(lifted).is_some() => {
                scores = self.relaxation.blame(lifted, bounds, openness);
            }
            (Splitter::Gradient, _) => {
                let mut enclosure = case.objective_tape.enclose(bounds, &mut self.workspace);
                for (&at, slope) in case.objective_tape.slots().iter().zip(enclosure.gradient(0)) {
                    scores[at] = slope.mag().min(1e100) * extent(bounds[at]);
                }
            }
            _ => {}
        }
        // A variable far narrower than the rest waits, so that every box shrinks to a point in the end.
        let limit = (0..point.len()).map(openness).fold(0.0, f64::max) * self.neglect_limit();
        best(&fractional)
            .or_else(|| best(&|at| if openness(at) >= limit { scores[at] } else { 0.0 }))
            .or_else(|| match self.options.splitter {
                Splitter::LongestEdge => best(&|at| extent(bounds[at])),
                _ => best(&|at| openness(at) + f64::MIN_POSITIVE),
            })
    }

    /// The gradient is blind to the constraints, so it gets little leeway.
    fn neglect_limit(&self) -> f64 {
        if self.options.splitter == Splitter::Gradient { 1e-2 } else { 1e-14 }
    }
}

fn is_inside(x: f64, range: Interval) -> bool {
    range.lo() < x && x < range.hi()
}
