//! The best value for one variable while the others stay.
//!
//! The roots of its polynomials cut the line into cells on which no literal changes. One sweep from
//! left to right finds the weight of the clauses that each cell satisfies.

use boxwood_budget::Budget;
use boxwood_num::Sign;
use fastrand::Rng;

use super::roots::{REACH, roots, sign_at};
use super::state::State;
use crate::modules::search::flat::NOISE;

/// Polynomials of a higher degree in the variable are taken to keep their sign.
const MAX_DEGREE: usize = 24;

/// A new value, the weight that it gains, and how awkward a number it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub(super) value: f64,
    pub(super) gain: i64,
    pub(super) complexity: u32,
}

/// A root, with the signs of its polynomial on either side.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    at: f64,
    polynomial: usize,
    sides: [Sign; 2],
}

#[derive(Debug, Default)]
pub(super) struct Sweep {
    crossings: Vec<Crossing>,
    coefficients: Vec<f64>,
    /// For each clause, the true literals that it has gained; zero between sweeps.
    changes: Vec<i32>,
    gain: i64,
}

impl Sweep {
    /// The best value of `var` that satisfies the violated clause `target`.
    pub(super) fn best(
        &mut self,
        state: &State,
        var: usize,
        target: usize,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Option<Shift> {
        self.changes.resize(state.clauses.len(), 0);
        self.start(state, var, budget);
        let (mut best, mut best_key) = (None, (i64::MIN, 0, 0));
        let mut offer = |sweep: &Self, cell: Cell| {
            if sweep.changes[target] > 0
                && sweep.gain >= best_key.0
                && let Some((value, complexity)) = cell.pick(state, var)
            {
                let key = (sweep.gain, -i64::from(complexity), rng.u8(..));
                if key > best_key {
                    (best, best_key) = (Some(Shift { value, gain: sweep.gain, complexity }), key);
                }
            }
        };
        let (crossings, mut left) = (std::mem::take(&mut self.crossings), -REACH);
        for group in crossings.chunk_by(|a, b| b.at - a.at <= NOISE * a.at.abs()) {
            offer(self, Cell::Between(left, group[0].at));
            group
                .iter()
                .for_each(|c| self.change_sign(state, c.polynomial, c.sides[0], Sign::Zero));
            offer(self, Cell::At(group[0].at));
            group
                .iter()
                .for_each(|c| self.change_sign(state, c.polynomial, Sign::Zero, c.sides[1]));
            left = group[group.len() - 1].at;
        }
        offer(self, Cell::Between(left, REACH));
        self.crossings = crossings;
        for &polynomial in &state.occurrences[var] {
            state.polynomials[polynomial]
                .uses
                .iter()
                .for_each(|&(clause, _)| self.changes[clause] = 0);
        }
        best
    }

    /// Finds the crossings, and moves to the leftmost cell.
    fn start(&mut self, state: &State, var: usize, budget: &Budget) {
        self.crossings.clear();
        self.gain = 0;
        for &polynomial in &state.occurrences[var] {
            let (flat, evaluated) =
                (&state.system.polynomials()[polynomial], &state.polynomials[polynomial]);
            flat.restrict(var, evaluated.parts, &evaluated.expansion, &mut self.coefficients);
            let degree = self.coefficients.len().saturating_sub(1);
            budget.record(3 + degree as u64);
            if degree == 0 || degree > MAX_DEGREE {
                continue;
            }
            budget.record(if degree > 2 { 8 * degree.pow(3) as u64 } else { 8 });
            let (roots, mut sign) =
                (roots(&self.coefficients), sign_at(&self.coefficients, -REACH));
            self.change_sign(state, polynomial, evaluated.parts.sign(NOISE), sign);
            for (position, &at) in roots.iter().enumerate() {
                let beyond = roots.get(position + 1).map_or(REACH, |&next| at.midpoint(next));
                let sides = [sign, sign_at(&self.coefficients, beyond)];
                self.crossings.push(Crossing { at, polynomial, sides });
                sign = sides[1];
            }
        }
        self.crossings.sort_unstable_by(|a, b| a.at.total_cmp(&b.at));
    }

    fn change_sign(&mut self, state: &State, polynomial: usize, from: Sign, to: Sign) {
        for &(index, condition) in &state.polynomials[polynomial].uses {
            let change =
                i32::from(condition.relation.holds(to)) - i32::from(condition.relation.holds(from));
            let (clause, before) = (&state.clauses[index], self.changes[index]);
            let is_satisfied = |change: i32| i64::from(clause.true_count + change > 0);
            self.gain += clause.weight * (is_satisfied(before + change) - is_satisfied(before));
            self.changes[index] += change;
        }
    }
}

#[derive(Clone, Copy)]
enum Cell {
    At(f64),
    Between(f64, f64),
}

impl Cell {
    /// The simplest value in the cell that the variable may take, and its complexity.
    fn pick(self, state: &State, var: usize) -> Option<(f64, u32)> {
        let value = match self {
            Self::At(root) => snapped(root),
            Self::Between(lo, hi) => simplest_between(snapped(lo), snapped(hi))?,
        };
        let is_allowed = (state.ranges[var].clamp(value) - value).abs() <= NOISE * value.abs()
            && (!state.is_integer[var] || value.fract() == 0.0);
        is_allowed.then(|| (value, complexity(value)))
    }
}

/// Removes the rounding error from a root that is a short binary fraction.
fn snapped(root: f64) -> f64 {
    let short = (root * 1024.0).round() / 1024.0;
    if (root - short).abs() <= NOISE * root.abs() { short } else { root }
}

/// About the number of bits in the value.
fn complexity(value: f64) -> u32 {
    let mut denominators = [1u32, 2, 3, 4, 6, 8, 12, 16, 60, 64, 1024].into_iter();
    let is_whole = |x: f64| (x - x.round()).abs() <= NOISE * x.abs();
    let denominator = denominators.find(|&d| is_whole(value * f64::from(d))).unwrap_or(1 << 16);
    2 * denominator.ilog2() + (1 + value.abs() as u64).ilog2()
}

/// The binary fraction with the fewest bits in an open interval, nearest to zero.
fn simplest_between(lo: f64, hi: f64) -> Option<f64> {
    if lo < 0.0 && hi > 0.0 {
        return Some(0.0);
    }
    let (near, far, sign) = if lo >= 0.0 { (lo, hi, 1.0) } else { (-hi, -lo, -1.0) };
    let scales = std::iter::successors(Some(1.0), |scale| Some(scale * 2.0)).take(48);
    scales
        .map(|scale: f64| ((near * scale).floor() + 1.0) / scale)
        .find(|&value| value < far)
        .map(|value| sign * value)
}
