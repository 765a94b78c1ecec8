//! Real root isolation by bisection with Descartes' rule of signs.
//!
//! The sign changes in the coefficients of `(1 + x)^n p(1 / (1 + x))` bound the number of roots of
//! `p` in (0, 1) and have the same parity, so no change means no root and one change means one
//! simple root. Coefficients are enclosures, and a conclusion is drawn only if it holds for every
//! polynomial within them. The search gives up when it cannot tell the sign at a point of
//! bisection, which happens sooner or later near a multiple root.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::{Integer, Sign};

use super::ball::{Ball, power_of_two, to_floats};
use super::point::float_sign;
use super::root::Bracket;

/// The search interval is stretched by an odd number over `2^STRETCH_BITS`, so that the points of
/// bisection miss the simple rationals that are often roots.
const STRETCH_BITS: i64 = 10;

/// One try at isolation.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// Attempts with different numbers bisect at different points.
    pub(super) number: u32,
    /// Whether to compute in floating point.
    pub(super) floats: bool,
    /// The most bisections on the way to one root.
    pub(super) depth: u64,
}

/// A coefficient known within bounds.
trait Enclosure: Clone {
    fn add(&mut self, other: &Self);
    fn sign(&self) -> Option<Sign>;
    /// Replaces `p(x)` by a positive multiple of `p(x / 2)`.
    fn halve_argument(polynomial: &mut [Self]);
    /// The work of one addition.
    fn cost(&self) -> u64;
}

impl Enclosure for Interval {
    fn add(&mut self, other: &Self) {
        *self += *other;
    }

    fn sign(&self) -> Option<Sign> {
        float_sign(*self)
    }

    fn halve_argument(polynomial: &mut [Self]) {
        // Growing the whole polynomial while it is small keeps it clear of underflow.
        let small = polynomial.iter().all(|c| c.lo() > -1.0 && c.hi() < 1.0);
        let mut factor = Interval::point(if small { power_of_two(200) } else { 1.0 });
        for coefficient in polynomial {
            *coefficient *= factor;
            factor *= Interval::point(0.5);
        }
    }

    fn cost(&self) -> u64 {
        1
    }
}

impl Enclosure for Ball {
    fn add(&mut self, other: &Self) {
        Ball::add(self, other);
    }

    fn sign(&self) -> Option<Sign> {
        Ball::sign(self)
    }

    fn halve_argument(polynomial: &mut [Self]) {
        for (power, coefficient) in (0..).zip(polynomial.iter_mut()) {
            coefficient.shift(-power);
        }
        align(polynomial);
    }

    fn cost(&self) -> u64 {
        3 + self.words() / 6
    }
}

/// Gives the coefficients one exponent, so that adding them needs no shifts.
fn align(polynomial: &mut [Ball]) {
    let least = polynomial.iter().filter(|c| !c.is_zero()).map(Ball::exponent).min().unwrap_or(0);
    polynomial.iter_mut().for_each(|coefficient| coefficient.lower_exponent(least));
}

/// Isolates the real roots, in increasing order, of a polynomial whose first and last coefficients
/// are not zero. `None` if this attempt cannot; otherwise every real root is simple.
pub(super) fn isolate(
    coefficients: &[Ball],
    attempt: Attempt,
    budget: &Budget,
) -> Result<Option<Vec<Bracket>>, Exhausted> {
    let reflect = |(power, c): (usize, &Ball)| if power % 2 == 1 { c.negated() } else { c.clone() };
    let reflected = coefficients.iter().enumerate().map(reflect).collect();
    let Some(negative) = positive_roots(reflected, attempt, budget)? else { return Ok(None) };
    let positive = positive_roots(coefficients.to_vec(), attempt, budget)?;
    let mirrored = negative.into_iter().rev().map(|bracket| Bracket {
        interval: bracket.interval.negated(),
        lower_sign: -bracket.lower_sign,
    });
    Ok(positive.map(|positive| mirrored.chain(positive).collect()))
}

fn positive_roots(
    mut polynomial: Vec<Ball>,
    attempt: Attempt,
    budget: &Budget,
) -> Result<Option<Vec<Bracket>>, Exhausted> {
    budget.spend(polynomial.iter().map(|c| 10 + c.words()).sum())?;
    let Some((lower_sign, changes)) = most_sign_changes(&polynomial) else { return Ok(None) };
    if changes == 0 {
        return Ok(Some(Vec::new()));
    }
    let stretch = Integer::from((1 << STRETCH_BITS) + 7 + 38 * i64::from(attempt.number));
    let end = Ball::new(stretch, Integer::zero(), root_bound(&polynomial) - STRETCH_BITS);
    if changes == 1 {
        let interval = Ball::between(&Ball::default(), &end);
        return Ok(Some(vec![Bracket { interval, lower_sign }]));
    }
    let mut power = Ball::exact(Integer::one());
    for coefficient in &mut polynomial {
        budget.spend(coefficient.words() * power.words() / 8)?;
        *coefficient = coefficient.times(&power);
        power = power.times(&end);
    }
    let found = if attempt.floats {
        bisect(to_floats(&polynomial), attempt.depth, budget)?
    } else {
        align(&mut polynomial);
        bisect(polynomial, attempt.depth, budget)?
    };
    let stretched =
        |bracket: Bracket| Bracket { interval: bracket.interval.scaled(&end), ..bracket };
    Ok(found.map(|brackets| brackets.into_iter().map(stretched).collect()))
}

/// A `k` with every positive root below `2^k`, by Kioustelidis' bound: twice the largest
/// `|a_i / a_n|^(1 / (n - i))` over the coefficients whose sign may oppose that of `a_n`.
fn root_bound(polynomial: &[Ball]) -> i64 {
    let (leading, rest) = polynomial.split_last().expect("the polynomial is not constant");
    let (sign, size) = (leading.sign(), leading.mignitude());
    let opposed = (1..).zip(rest.iter().rev()).filter(|(_, c)| c.sign() != sign && !c.is_zero());
    opposed.map(|(gap, c)| (c.magnitude() - size).div_euclid(gap) + 2).max().unwrap_or(0)
}

/// Isolates the roots in (0, 1).
fn bisect<E: Enclosure>(
    polynomial: Vec<E>,
    depth_limit: u64,
    budget: &Budget,
) -> Result<Option<Vec<Bracket>>, Exhausted> {
    let mut brackets = Vec::new();
    let mut test = Vec::new();
    // Each entry stands for the interval (index, index + 1) / 2^depth, mapped onto (0, 1).
    let mut pending = vec![(polynomial, Integer::zero(), 0)];
    while let Some((mut polynomial, index, depth)) = pending.pop() {
        test.clear();
        test.extend(polynomial.iter().rev().cloned());
        shift_by_one(&mut test, budget)?;
        match most_sign_changes(&test) {
            Some((_, 0)) => {}
            Some((upper_sign, 1)) => {
                let mid = (index << 1) + Integer::one();
                let interval = Ball::new(mid, Integer::one(), -(depth as i64) - 1);
                brackets.push(Bracket { interval, lower_sign: -upper_sign });
            }
            Some(_) if depth < depth_limit => {
                E::halve_argument(&mut polynomial);
                let mut right = polynomial.clone();
                shift_by_one(&mut right, budget)?;
                pending.push((right, (&index << 1) + Integer::one(), depth + 1));
                pending.push((polynomial, index << 1, depth + 1));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(brackets))
}

/// Replaces `p(x)` by `p(x + 1)`.
fn shift_by_one<E: Enclosure>(polynomial: &mut [E], budget: &Budget) -> Result<(), Exhausted> {
    let length = polynomial.len();
    for start in 1..length {
        budget.spend(1 + (length - start) as u64 * polynomial[start].cost() / 2)?;
        for index in (start..length).rev() {
            let (low, high) = polynomial.split_at_mut(index);
            low[index - 1].add(&high[0]);
        }
    }
    Ok(())
}

/// The first sign, and the most sign changes of any sequence within the enclosures. `None` unless
/// both ends are known not to be zero.
fn most_sign_changes<E: Enclosure>(sequence: &[E]) -> Option<(Sign, usize)> {
    let strict = |entry: &E| entry.sign().filter(|&sign| sign != Sign::Zero);
    let first = strict(sequence.first()?)?;
    strict(sequence.last()?)?;
    let (mut current, mut changes) = (first, 0);
    for entry in &sequence[1..] {
        // Letting every unknown sign be a change gives the maximum.
        if entry.sign().is_none_or(|sign| sign == -current) {
            (current, changes) = (-current, changes + 1);
        }
    }
    Some((first, changes))
}
