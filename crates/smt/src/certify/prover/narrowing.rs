//! Narrowing one box between two splits: forward-backward passes while they pay, then first-order
//! forms, second-order ones, and series.

use boxwood_budget::Exhausted;
use boxwood_interval::Interval;

use super::Float;
use super::boxes::Search;
use super::combination::{self, Tangent};
use super::facts::{Move, Point};
use super::forms::{Forms, points};

/// A contraction that keeps more of every width than this is not worth recording.
const LEAST_GAIN: f64 = 0.9;
/// Passes over the conditions between two splits.
const MAX_PASSES: usize = 12;

/// A move that was made, with the slots that it narrowed.
pub(super) type Made = (Move, Vec<usize>);

/// A box, and the moves that led to it since the last split.
pub(super) struct Narrowing {
    pub(super) ranges: Vec<Float>,
    pub(super) made: Vec<Made>,
    /// For each slot, its part in the curvature of the last second-order forms, if every undecided
    /// condition had one.
    pub(super) blame: Option<Vec<f64>>,
}

/// The move that empties the box, if one does.
pub(super) type Last = Result<Option<Move>, Exhausted>;

fn has_gained(before: Interval, after: Interval) -> bool {
    let end_gained = |old: f64, new: f64| {
        old != new && (old.is_infinite() || (old - new).abs() > 0.3 * old.abs().max(1e-3))
    };
    match before.is_bounded() {
        true => after.width() < LEAST_GAIN * before.width(),
        false => end_gained(before.lo(), after.lo()) || end_gained(before.hi(), after.hi()),
    }
}

impl Narrowing {
    pub(super) fn new(ranges: Vec<Float>) -> Self {
        Self { ranges, made: Vec::new(), blame: None }
    }

    /// Takes the narrower box, if it gains enough or any gain will do. Returns whether it did.
    pub(super) fn accept(&mut self, step: Move, narrowed: Vec<Float>, is_cheap: bool) -> bool {
        let changed: Vec<usize> =
            (0..narrowed.len()).filter(|&slot| self.ranges[slot] != narrowed[slot]).collect();
        let pays = |&slot: &usize| is_cheap || has_gained(self.ranges[slot].0, narrowed[slot].0);
        let is_accepted = changed.iter().any(pays);
        if is_accepted {
            self.ranges = narrowed;
            self.made.push((step, changed));
        }
        is_accepted
    }

    fn centre(&self) -> Vec<f64> {
        let middle = |range: &Float| if range.0.is_bounded() { range.0.mid() } else { 0.0 };
        self.ranges.iter().map(middle).collect()
    }
}

impl Search<'_> {
    /// Contracts while that pays, and returns the move that empties the box, if one does.
    pub(super) fn narrow(&self, state: &mut Narrowing) -> Last {
        for _ in 0..MAX_PASSES {
            let before = state.made.len();
            for method in [Self::propagate, Self::first_order, Self::second_order, Self::series] {
                if state.made.len() == before
                    && let Some(last) = method(self, state)?
                {
                    return Ok(Some(last));
                }
            }
            if state.made.len() == before {
                break;
            }
        }
        Ok(None)
    }

    fn propagate(&self, state: &mut Narrowing) -> Last {
        for (position, reads) in self.reads.iter().enumerate() {
            let mut narrowed = self.copy(state)?;
            if !self.system.contract(position, &mut narrowed, self.budget)? {
                return Ok(Some(Move::Contract(position)));
            }
            // A bound of one variable is cheap, and may be all that keeps a constraint from touching.
            let is_bound = reads.len() == 1 && state.made.len() < self.reads.len();
            state.accept(Move::Contract(position), narrowed, is_bound);
        }
        Ok(None)
    }

    /// Mean-value steps: one for the best combination of the open conditions, and one for each.
    fn first_order(&self, state: &mut Narrowing) -> Last {
        let (positions, centre) = (self.open(&state.ranges)?.0, state.centre());
        let (point, mut tangents) = (points(&centre), Vec::new());
        for &position in positions.iter().filter(|_| positions.len() > 1) {
            tangents.extend(self.tangent(position, &state.ranges, &point)?);
        }
        let best = combination::weights(&tangents, &state.ranges, self.budget)?;
        for weights in best.into_iter().chain(positions.iter().map(|&p| vec![(p, 1.0)])) {
            let mut narrowed = self.copy(state)?;
            let exact: Vec<_> = weights.iter().map(|&(p, w)| (p, Float(w.into()))).collect();
            let step = Move::Combine(weights, self.named(&centre));
            if !self.system.combine(&exact, &point, &mut narrowed, self.budget)? {
                return Ok(Some(step));
            }
            state.accept(step, narrowed, false);
        }
        Ok(None)
    }

    /// The first step that pays. Any later one would need forms for the new box.
    fn second_order(&self, state: &mut Narrowing) -> Last {
        if self.is_cautious {
            return Ok(None);
        }
        let ((positions, is_all), centre) = (self.open(&state.ranges)?, state.centre());
        let forms = Forms::new(&self.system, &positions, &state.ranges, &centre, self.budget)?;
        let mut contractions = Vec::new();
        let weightings = forms.weightings(self.budget)?;
        state.blame = is_all.then(|| forms.blame(&weightings));
        for weights in weightings {
            let anchor = forms.anchor(&weights);
            let narrowed = forms.contract(&weights, &anchor, self.budget)?;
            let step = Move::Expand(weights, self.named(&centre), self.named(&anchor));
            let Some(narrowed) = narrowed else { return Ok(Some(step)) };
            contractions.push((step, narrowed));
        }
        for (step, narrowed) in contractions {
            if state.accept(step, narrowed, false) {
                break;
            }
        }
        Ok(None)
    }

    /// The undecided conditions whose variables are bounded, and whether those are all.
    fn open(&self, ranges: &[Float]) -> Result<(Vec<usize>, bool), Exhausted> {
        let mut open = self.undecided(ranges)?;
        let undecided = open.len();
        open.retain(|&position| self.reads[position].iter().all(|&s| ranges[s].0.is_bounded()));
        let is_all = open.len() == undecided;
        Ok((open, is_all))
    }

    fn tangent(
        &self,
        position: usize,
        ranges: &[Float],
        centre: &[Float],
    ) -> Result<Option<Tangent>, Exhausted> {
        let condition = &self.system.conditions()[position];
        let slopes = condition.program().slopes(ranges, self.budget)?;
        let value = condition.program().range(centre, self.budget)?;
        Ok(slopes.zip(value).map(|(slopes, Float(value))| Tangent {
            position,
            signs: condition.signs(),
            value,
            slopes: self.reads[position].iter().map(|&slot| (slot, slopes[slot].0)).collect(),
        }))
    }

    pub(super) fn copy(&self, state: &Narrowing) -> Result<Vec<Float>, Exhausted> {
        self.budget.spend(20 + state.ranges.len() as u64).map(|()| state.ranges.clone())
    }

    fn named(&self, coordinates: &[f64]) -> Point {
        self.slots.iter().copied().zip(coordinates.iter().copied()).collect()
    }
}
