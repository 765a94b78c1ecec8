//! Branch and prune on ranges of whole numbers.
//!
//! A box gives each variable a range. It is narrowed by the clauses, which loses no solution, and
//! then cut in two, depth first and small values first. An infinite range is searched only within a
//! radius, which doubles with each pass. A pass that left nothing out and found nothing refutes the
//! clauses.

mod network;
mod range;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational};

use self::network::{Network, Unknown};
use self::range::Range;
use crate::{Answer, Engine, Problem};

/// The search learns nothing from a dead end, so it is hopeless on more unknowns than this.
const MAX_UNKNOWNS: usize = 400;
const LAST_RADIUS: i128 = 1 << 24;
/// It gives up after this many boxes, unless it has left nothing out and so may still refute.
const MAX_PARTIAL_BOXES: u64 = 4_000_000;

/// A box, and the one coordinate that has changed since it was narrowed, if it ever was.
type Pending = (Vec<Range>, Option<usize>);

#[derive(Default)]
pub(super) struct Ranges {
    /// Built in the first call.
    network: Option<Network>,
    stack: Vec<Pending>,
    radius: i128,
    /// Whether this pass has left out a part that may hold a solution.
    is_partial: bool,
    boxes: u64,
}

fn rational(value: i128) -> Rational {
    let [high, low] = [value >> 60, value & ((1 << 60) - 1)].map(|part| Integer::from(part as i64));
    (high * Integer::from(1_i64 << 60) + low).into()
}

/// The point of a box that is nearest to zero.
fn model(network: &Network, ranges: &[Range], problem: &Problem) -> Answer {
    let (mut values, mut booleans) = (Vec::new(), vec![false; problem.boolean_count()]);
    for (unknown, range) in network.unknowns.iter().zip(ranges) {
        match *unknown {
            Unknown::Integer(v) => values.push((v, rational(range.nearest_to_zero()).into())),
            Unknown::Boolean(index) => booleans[index] = range.lo == 1,
        }
    }
    Answer::Satisfied { values, booleans }
}

impl Engine for Ranges {
    fn run(&mut self, problem: &Problem, budget: &Budget) -> Result<Answer, Exhausted> {
        if self.network.is_none() && problem.boolean_count() <= 10 * MAX_UNKNOWNS {
            self.network =
                Network::new(problem, budget).filter(|n| n.unknowns.len() <= MAX_UNKNOWNS);
            self.is_partial = true;
        }
        let Some(network) = &mut self.network else { return Ok(Answer::Unknown) };
        loop {
            budget.spend(10 + network.unknowns.len() as u64 / 2)?;
            self.boxes += 1;
            if self.radius > LAST_RADIUS || (self.is_partial && self.boxes > MAX_PARTIAL_BOXES) {
                return Ok(Answer::Unknown);
            }
            let Some((mut ranges, changed)) = self.stack.pop() else {
                if !std::mem::take(&mut self.is_partial) {
                    return Ok(Answer::Infeasible);
                }
                self.radius = (2 * self.radius).max(1);
                self.stack.push((network.entire(), None));
                continue;
            };
            if !network.narrow(&mut ranges, changed, budget) {
                continue;
            }
            let Some(open) = network.open_coordinates(&ranges, budget) else { continue };
            if open.is_empty() {
                return Ok(model(network, &ranges, problem));
            }
            // Most Boolean variables name subformulas, and follow from the numbers.
            let is_boolean = |x: usize| matches!(network.unknowns[x], Unknown::Boolean(_));
            let wide = open.into_iter().filter(|&x| ranges[x].width() != Some(0));
            let chosen =
                wide.min_by_key(|&x| (is_boolean(x), ranges[x].width().unwrap_or(i128::MAX)));
            let Some(x) = chosen else {
                // The numbers at this point are too long to tell.
                self.is_partial = true;
                continue;
            };
            let range = ranges[x];
            let with = |part: Range| {
                let mut ranges = ranges.clone();
                ranges[x] = part;
                (ranges, Some(x))
            };
            if range.width().is_some() {
                let middle =
                    if range.lo < 0 && range.hi >= 0 { -1 } else { (range.lo + range.hi) >> 1 };
                let [low, high] = [Range::new(range.lo, middle), Range::new(middle + 1, range.hi)];
                self.stack.extend(if range.hi < 0 { [low, high] } else { [high, low] }.map(with));
                continue;
            }
            let centre = range.nearest_to_zero();
            let near = Range::new(centre - self.radius, centre + self.radius).intersect(range);
            if near.width().is_none() {
                self.is_partial = true;
                continue;
            }
            for far in [Range::up_to(near.lo - 1), Range::from(near.hi + 1)] {
                let far = far.intersect(range);
                self.is_partial = self.is_partial
                    || (!far.is_empty() && network.narrow(&mut with(far).0, Some(x), budget));
            }
            self.stack.push(with(near));
        }
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("ranges.boxes", self.boxes)]
    }
}
