//! Narrowing the enclosure of a root.
//!
//! A first enclosure comes from Newton's method in floating point, checked by two signs in interval
//! arithmetic. Further bits come from interval Newton steps, or bisection where those do not help.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::{Integer, Sign};

use super::point::float_sign;
use super::{Ball, Bracket, Point, Root};

/// How many more bits the coefficients get than are wanted of the root.
const GUARD_BITS: u64 = 12;
const MAX_FLOAT_STEPS: usize = 120;

impl Point {
    /// Narrows the enclosure of `root` until `bits` leading bits are known.
    pub(crate) fn refine(&self, root: &Root, bits: u64, budget: &Budget) -> Result<(), Exhausted> {
        if root.enclosure().accuracy() >= bits {
            return Ok(());
        }
        let (fiber, lower_sign) = (root.fiber(), root.bracket().lower_sign);
        let mut precision = bits + GUARD_BITS;
        loop {
            let coefficients = self.balls(&fiber, precision, budget)?;
            loop {
                let current = root.enclosure().clone();
                if current.accuracy() >= bits {
                    return Ok(());
                }
                match narrower(&coefficients, &current, lower_sign, precision, budget)? {
                    Some(enclosure) => root.narrow(enclosure),
                    None => break,
                }
            }
            precision += precision / 2;
        }
    }
}

/// A clearly smaller part of `current` with the root. `None` if the precision is too low.
fn narrower(
    coefficients: &[Ball],
    current: &Ball,
    lower_sign: Sign,
    precision: u64,
    budget: &Budget,
) -> Result<Option<Ball>, Exhausted> {
    let horner = |polynomial: &[Ball], x: &Ball| horner(polynomial, x, 2 * precision + 64, budget);
    let mid = current.at(0);
    let value = horner(coefficients, &mid)?;
    let scaled = |(power, c): (i64, &Ball)| c.times(&Ball::exact(Integer::from(power)));
    let derivative: Vec<Ball> = (1..).zip(&coefficients[1..]).map(scaled).collect();
    let slope = horner(&derivative, current)?;
    if let Some(step) = value.over(&slope, current.accuracy() + 48) {
        let next = mid.minus(&step).rounded().intersect(current);
        if next.is_much_narrower(current) {
            return Ok(Some(next));
        }
    }
    Ok(match value.sign() {
        Some(Sign::Zero) => Some(mid),
        Some(sign) if sign == lower_sign => Some(Ball::between(&mid, &current.at(2))),
        Some(_) => Some(Ball::between(&current.at(-2), &mid)),
        None => {
            // The midpoint may be the root itself, which no precision would show.
            let (below, above) = (current.at(-1), current.at(1));
            let straddled = horner(coefficients, &below)?.sign() == Some(lower_sign)
                && horner(coefficients, &above)?.sign() == Some(-lower_sign);
            straddled.then(|| Ball::between(&below, &above))
        }
    })
}

/// Encloses the value, keeping `bits` bits of each product.
fn horner(
    coefficients: &[Ball],
    argument: &Ball,
    bits: u64,
    budget: &Budget,
) -> Result<Ball, Exhausted> {
    let mut value = Ball::default();
    for coefficient in coefficients.iter().rev() {
        budget.spend(15 + value.words() * (argument.words() + 2) / 8)?;
        value = value.times(argument).truncated(bits);
        value.add(coefficient);
    }
    Ok(value)
}

/// A narrow enclosure of the root in `bracket`, if floating point can find and prove one.
pub(super) fn float_enclosure(
    coefficients: &[Interval],
    bracket: &Bracket,
    budget: &Budget,
) -> Option<Ball> {
    // Floats strictly between these two are inside the bracket.
    let lower = bracket.interval.at(-2).to_interval(0).hi();
    let upper = bracket.interval.at(2).to_interval(0).lo();
    if !(lower < upper && lower.is_finite() && upper.is_finite()) {
        return None;
    }
    let guess = float_root(coefficients, (lower, upper), bracket.lower_sign, budget);
    let sign = |x: f64| {
        let step = |sum: Interval, c: &Interval| sum * Interval::point(x) + *c;
        budget.record(coefficients.len() as u64);
        float_sign(coefficients.iter().rev().fold(Interval::point(0.0), step))
    };
    [1e-15, 1e-13, 1e-10, 1e-6].into_iter().find_map(|tolerance| {
        let (below, above) = (guess - guess.abs() * tolerance, guess + guess.abs() * tolerance);
        let proved = lower < below
            && above < upper
            && sign(below) == Some(bracket.lower_sign)
            && sign(above) == Some(-bracket.lower_sign);
        proved.then(|| Ball::between(&Ball::from_f64(below), &Ball::from_f64(above)))
    })
}

/// Guesses the root by Newton's method, with a bisection whenever a step leaves the bounds or
/// fails to halve.
fn float_root(
    coefficients: &[Interval],
    (mut lower, mut upper): (f64, f64),
    lower_sign: Sign,
    budget: &Budget,
) -> f64 {
    let (mut x, mut last_step) = (lower.midpoint(upper), upper - lower);
    for _ in 0..MAX_FLOAT_STEPS {
        budget.record(2 + coefficients.len() as u64 / 3);
        let step = |(value, slope), c: &Interval| (value * x + c.lo(), slope * x + value);
        let (value, slope): (f64, f64) = coefficients.iter().rev().fold((0.0, 0.0), step);
        if (value < 0.0) == (lower_sign == Sign::Negative) {
            lower = x
        } else {
            upper = x
        }
        let newton = x - value / slope;
        if (newton - x).abs() <= x.abs() * f64::EPSILON {
            break;
        }
        let good = lower < newton && newton < upper && 2.0 * (newton - x).abs() <= last_step;
        let next = if good { newton } else { lower.midpoint(upper) };
        (last_step, x) = ((next - x).abs(), next);
        if last_step == 0.0 {
            break;
        }
    }
    x
}
