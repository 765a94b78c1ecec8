//! Where to try a series: about a whole number at which a condition is zero or has no value, and on
//! a range without an end.

use boxwood_budget::Exhausted;
use boxwood_certificate::internal::Approach;
use boxwood_interval::Interval;
use boxwood_num::Rational;

use super::Float;
use super::boxes::Search;
use super::facts::Move;
use super::narrowing::{Last, Narrowing};

/// A condition with more variables is seldom tight along a whole face of a box.
const MAX_VARIABLES: usize = 3;
/// Terms of a series on a wide range, and on one narrower than `NARROW`.
const FEW_TERMS: usize = 5;
const MANY_TERMS: usize = 13;
const NARROW: f64 = 0.1;

/// A centre, a side, a power and a number of terms.
type Plan = (f64, bool, i32, usize);

impl Search<'_> {
    pub(super) fn series(&self, state: &mut Narrowing) -> Last {
        if !self.uses_series {
            return Ok(None);
        }
        let mut positions = self.undecided(&state.ranges)?;
        positions.retain(|&position| self.reads[position].len() <= MAX_VARIABLES);
        for position in positions {
            for &slot in &self.reads[position] {
                for (centre, is_above, power, terms) in self.plans(position, slot, &state.ranges)? {
                    let Some(centre) = Rational::from_f64(centre) else { continue };
                    let approach = Approach { slot, centre: centre.into(), is_above, power, terms };
                    let mut narrowed = self.copy(state)?;
                    let is_left =
                        self.system.approach(position, &approach, &mut narrowed, self.budget)?;
                    let step = Move::Series(position, self.slots[slot], approach);
                    if !is_left {
                        return Ok(Some(step));
                    }
                    if state.accept(step, narrowed, true) {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(None)
    }

    fn plans(
        &self,
        position: usize,
        slot: usize,
        ranges: &[Float],
    ) -> Result<Vec<Plan>, Exhausted> {
        let (program, range) = (self.system.conditions()[position].program(), ranges[slot].0);
        let mut plans = Vec::new();
        if program.is_plain() || range.is_point() {
            return Ok(plans);
        }
        let terms = if range.width() < NARROW { MANY_TERMS } else { FEW_TERMS };
        let nearest =
            if range.lo() > 0.0 { range.lo().ceil() } else { range.hi().floor().min(0.0) };
        if range.contains(nearest) {
            let mut face = ranges.to_vec();
            face[slot] = Float(Interval::point(nearest));
            let value = program.range(&face, self.budget)?;
            if value.is_none_or(|Float(value)| value.contains(0.0) && value.width() < 1e-10) {
                // A square root of the distance needs the finer scale.
                let powers =
                    if program.slopes(&face, self.budget)?.is_some() { 1..=1 } else { 1..=2 };
                for power in powers {
                    plans.extend([true, false].map(|is_above| (nearest, is_above, power, terms)));
                }
            }
        }
        if !range.is_bounded() && range.mig() >= 1.0 {
            let is_above = range.lo() > 0.0;
            let end = if is_above { range.lo() } else { range.hi() };
            plans
                .extend([(0.0, -1), (0.0, -4), (end, 1)].map(|(c, power)| (c, is_above, power, 9)));
        }
        Ok(plans)
    }
}
