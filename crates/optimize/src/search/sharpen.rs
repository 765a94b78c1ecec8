//! Costlier enclosures of the objective, for boxes on which the usual ones fail.

use boxwood_budget::Exhausted;
use boxwood_expr::Rational;
use boxwood_icp::internal::lock;
use boxwood_interval::Interval;

use super::frontier::Node;
use super::{BranchAndBound, FIRST_PAUSE};
use crate::Technique;
use crate::excerpt::Excerpt;
use crate::objective::{asymptotic, taylor};

/// Orders of growth are tried on objectives with at most this many variables.
const FEW_VARIABLES: usize = 6;
/// The work that may be spent in vain before the share applies.
const FRUITLESS_WORK: u64 = 50_000;

impl BranchAndBound<'_> {
    /// Raises the bound of a box by orders of growth, and by Taylor forms. Attempts that gain
    /// nothing get a share of the work, except on a box that is at the edge of the doubles.
    pub(super) fn sharpen(&mut self, node: &mut Node) -> Result<(), Exhausted> {
        let is_extreme =
            |&at: &usize| node.bounds[at].mig() > 1e100 || node.bounds[at].mag() < 1e-100;
        let is_last_chance = node.case.objective_tape.slots().iter().any(is_extreme);
        if self.fruitless_work > FRUITLESS_WORK + self.work() / 4 && !is_last_chance {
            return Ok(());
        }
        let (work, lower) = (self.work(), node.lower);
        self.try_expansions(node)?;
        self.fruitless_work += if node.lower > lower { 0 } else { self.work() - work };
        Ok(())
    }

    fn try_expansions(&mut self, node: &mut Node) -> Result<(), Exhausted> {
        let case = node.case.clone();
        let count = case.objective_tape.slots().len();
        let is_suited = (1..=FEW_VARIABLES).contains(&count) && case.objective_fork.is_none();
        if !is_suited || !self.options.uses(Technique::Expansions) {
            return Ok(());
        }
        let enclosure = case.objective_tape.enclose(&node.bounds, &mut self.workspace);
        let (plain, is_continuous) = (enclosure.value(0), enclosure.continuity(0).is_continuous());
        let is_wild = plain.lo() < -1e100;
        let is_slow = count == 1 && (is_wild || self.work() > FIRST_PAUSE);
        let is_far = case.objective_tape.slots().iter().any(|&at| node.bounds[at].mag() > 1e100);
        let touches_zero = |at: usize| node.bounds[at].mig() == 0.0 && node.bounds[at].mag() < 1e-3;
        let is_singular =
            !is_continuous && case.objective_tape.slots().iter().any(|&at| touches_zero(at));
        if !(is_wild || is_slow || is_far || is_singular) {
            return Ok(());
        }
        let excerpt =
            case.excerpt.get_or_init(|| Excerpt::new(&lock(self.arena).terms, &[case.objective]));
        let positions: Vec<usize> =
            excerpt.originals.iter().map(|&v| self.goal.position(v)).collect();
        let ranges: Vec<Interval> = positions.iter().map(|&at| node.bounds[at]).collect();
        if is_wild || is_far {
            node.lower = node.lower.max(asymptotic::far_out(excerpt, &ranges, self.budget)?.lo());
        }
        for (moving, &at) in positions.iter().enumerate().filter(|_| is_wild || is_singular) {
            let mut anchors = vec![0.0, ranges[moving].lo(), ranges[moving].hi()];
            anchors.truncate(if is_wild { 3 } else { 1 });
            anchors.dedup();
            for anchor in anchors {
                let near = asymptotic::close_to(excerpt, &ranges, (moving, anchor), self.budget)?;
                if near.lo() > node.lower {
                    let mut face = node.bounds.to_vec();
                    face[at] = face[at].intersect(Interval::point(anchor));
                    let on_face = match face[at].is_empty() {
                        true => Interval::EMPTY,
                        false => case.objective_tape.enclose(&face, &mut self.workspace).value(0),
                    };
                    node.lower = node.lower.max(near.hull(on_face).lo());
                }
            }
        }
        match (&positions[..], &ranges[..]) {
            (&[at], &[range]) if is_slow && range.is_bounded() => {
                self.expand(node, excerpt, at, range)
            }
            _ => Ok(()),
        }
    }

    /// Expands about the middle, which is also a candidate. If that settles nothing, a singular
    /// point may be near, and the simplest number there is the likeliest place for it.
    fn expand(
        &mut self,
        node: &mut Node,
        excerpt: &Excerpt,
        variable: usize,
        range: Interval,
    ) -> Result<(), Exhausted> {
        let is_open = |search: &Self, node: &Node| node.lower < search.incumbent.cutoff();
        let Some(middle) = Rational::from_f64(range.mid()).filter(|_| is_open(self, node)) else {
            return Ok(());
        };
        if let Some((values, central)) = taylor::enclose(excerpt, range, &middle, self.budget)? {
            node.lower = node.lower.max(values.lo());
            if central.hi() < self.incumbent.threshold() {
                let mut point = self.centre_of(node);
                point[variable] = range.mid();
                self.incumbent.offer_precisely(self.goal, &point, self.budget)?;
            }
        }
        let simplest = Rational::simplest_near(range.mid(), 2.0 * range.width());
        let Some(anchor) = simplest.filter(|x| x.bits() <= 8 && is_open(self, node)) else {
            return Ok(());
        };
        let place = Interval::from_rational(&anchor);
        let mut there = node.bounds.to_vec();
        there[variable] = place;
        let enclosure = node.case.objective_tape.enclose(&there, &mut self.workspace);
        if !enclosure.continuity(0).is_defined()
            && let Some((values, _)) =
                taylor::enclose(excerpt, range.hull(place), &anchor, self.budget)?
        {
            node.lower = node.lower.max(values.lo());
        }
        Ok(())
    }
}
