//! Fractional values of integer variables: reliability branching, and diving for feasible points.

use boxwood_budget::Exhausted;
use boxwood_interval::Interval;

use super::BranchAndBound;
use super::frontier::Node;
use super::pseudocosts::{Kind, Origin};
use crate::geometry::{at_least, at_most, fraction, narrow};
use crate::lifted::Lifted;

/// A discrete variable this close to a whole number is not split for being fractional.
const WHOLE: f64 = 1e-6;
/// The most variables whose two halves are tried in one box.
const MAX_PROBES: usize = 10;
/// The share of all work that diving may take, without a point and with one.
const DIVING_SHARE: [f64; 2] = [0.3, 0.05];

impl BranchAndBound<'_> {
    fn fractional(&self, point: &[f64], bounds: &[Interval]) -> Vec<usize> {
        let is_fractional = |&at: &usize| {
            let is_inside = bounds[at].lo() < point[at] && point[at] < bounds[at].hi();
            self.goal.is_discrete(at) && fraction(point[at]) > WHOLE && is_inside
        };
        (0..self.goal.variables.len()).filter(is_fractional).collect()
    }

    /// Splits at the fractional value whose two halves promise most. A variable with too short a
    /// record is tried on the last relaxation. Returns whether there was such a value.
    pub(super) fn split_fraction(&mut self, node: &Node, point: &[f64]) -> Result<bool, Exhausted> {
        let Some(lifted) = node.case.lifted.as_ref().filter(|_| self.relaxation.point().is_some())
        else {
            return Ok(false);
        };
        let least = 1e-6 * (node.lower.abs().min(1e100) + 1e-3);
        let score = |gains: [f64; 2]| gains.map(|gain| gain.max(least)).iter().product::<f64>();
        let estimate = |at: usize| (score(self.pseudocosts.estimate(at, point[at])), at);
        let mut ranked: Vec<_> =
            self.fractional(point, &node.bounds).into_iter().map(estimate).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best: Option<(f64, usize, [f64; 2])> = None;
        let mut probes = if ranked.len() > 1 && node.lower.is_finite() { MAX_PROBES } else { 0 };
        for (mut promise, at) in ranked {
            let mut lowers = [node.lower; 2];
            if probes > 0 && !self.pseudocosts.is_reliable(at) {
                probes -= 1;
                for (lower, (half, origin)) in lowers.iter_mut().zip(halves(node, at, point[at])) {
                    let proved =
                        self.relaxation.probe(lifted, &node.bounds, (at, half), self.budget)?;
                    *lower = lower.max(proved);
                    self.pseudocosts.observe(origin, *lower, self.incumbent.cutoff());
                }
                promise = score(lowers.map(|lower| lower - node.lower));
            }
            let decides = lowers.iter().any(|&lower| lower >= self.incumbent.cutoff());
            if decides || best.is_none_or(|best| promise > best.0) {
                best = Some((promise, at, lowers));
            }
            if decides {
                break;
            }
        }
        let Some((_, at, lowers)) = best else { return Ok(false) };
        for (lower, (half, origin)) in lowers.into_iter().zip(halves(node, at, point[at])) {
            let mut part = Node { lower, origin: Some(origin), ..node.clone() };
            part.bounds[at] = half;
            self.parts.push(part);
        }
        Ok(true)
    }

    pub(super) fn is_dive_due(&self, node: &Node, point: &[f64]) -> bool {
        let share = DIVING_SHARE[usize::from(self.incumbent.exists())];
        self.options.uses(crate::Technique::LocalSearch)
            && self.diving_work as f64 <= share * self.work() as f64
            && node.start.is_some()
            && self.fractional(point, &node.bounds).len() > 1
    }

    /// Rounds one variable after another and relaxes again, until all are whole. Dives take turns
    /// in rounding the least fractional value to the nearest, and the largest fraction up.
    pub(super) fn dive(&mut self, mut node: Node, mut point: Vec<f64>) -> Result<(), Exhausted> {
        let (case, before) = (node.case.clone(), self.work());
        let Some(lifted) = &case.lifted else { return Ok(()) };
        self.dives += 1;
        let goes_up = self.dives % 2 == 1;
        let target = |x: f64| if goes_up { x.ceil() } else { x.round() };
        let mut is_alive = true;
        for _ in 0..4 * point.len() {
            let distance = |at: &usize| (target(point[*at]) - point[*at]).abs();
            let open = self.fractional(&point, &node.bounds).into_iter();
            let Some(at) = open.min_by(|a, b| distance(a).total_cmp(&distance(b))) else { break };
            let mut sides = [at_most(point[at].floor()), at_least(point[at].ceil())];
            if target(point[at]) > point[at] {
                sides.reverse();
            }
            is_alive = false;
            for side in sides {
                let mut part = node.clone();
                if let Some(next) = self.relax_within(&mut part, lifted, at, side)? {
                    (node, point, is_alive) = (part, next, true);
                    break;
                }
            }
            if !is_alive {
                break;
            }
        }
        if is_alive {
            self.search_locally(&case, &point)?;
        }
        self.diving_work += self.work() - before;
        Ok(())
    }

    fn relax_within(
        &mut self,
        node: &mut Node,
        lifted: &Lifted,
        variable: usize,
        side: Interval,
    ) -> Result<Option<Vec<f64>>, Exhausted> {
        let is_alive =
            narrow(&mut node.bounds[variable], side).is_some() && self.relax(node, lifted)?;
        Ok(self.relaxed_point(node).filter(|_| is_alive))
    }
}

/// The ranges below and above a fractional value.
fn halves(node: &Node, column: usize, value: f64) -> [(Interval, Origin); 2] {
    [(false, value.floor()), (true, value.ceil())].map(|(is_up, end)| {
        let side = if is_up { at_least(end) } else { at_most(end) };
        let kind = Kind::Integer { is_up, distance: (end - value).abs() };
        (node.bounds[column].intersect(side), Origin { column, kind, lower: node.lower })
    })
}
