//! All zeros of a function of one variable, as exact constants.
//!
//! The line is bisected. An interval is settled if a Taylor form keeps the function off zero, or keeps
//! its derivative off zero so that the signs at the ends tell. Values at points come from long intervals
//! where doubles lose them in rounding. Dividing by the dominant term first keeps them from underflow.
//!
//! That never settles the neighbourhood of a multiple root, of a singularity or of infinity. There the
//! point is guessed in closed form and tested exactly, and `germ` clears both its sides of zeros.

use std::collections::BTreeSet;

use boxwood_interval::{Interval, LongInterval};
use boxwood_num::{Rational, Relation, Sign};
use rustc_hash::FxHashMap;

use super::evaluate::{Regularity, is_extreme, may_hold, strict_sign};
use super::form::{Algebra, Atom, Kind, Outcome, Product, Stop, Sum, unless_unsupported};
use super::germ::has_no_zero;

/// Keeps cuts off round numbers.
const SKEW: f64 = 1.031_25;
/// Zeros nearer to 0 than this, or farther than its reciprocal, are not looked for.
const SMALLEST: f64 = 1e-305;
/// Beyond a bound this far out, the tail is studied as if there were none.
const FAR: f64 = 1e3;
/// The precision of a value whose sign doubles cannot tell.
const BITS: u32 = 192;

/// Distinct zeros of `equation`, a function of `variable`. They include all those in `range` that
/// satisfy the `conditions` on that variable.
pub(super) fn zeros(
    algebra: &Algebra,
    equation: &Sum,
    variable: usize,
    range: Interval,
    conditions: &[(Sum, Relation)],
) -> Outcome<Vec<Sum>> {
    let atom = algebra.atom(Kind::Variable(variable))?;
    let arguments = equation.atoms().into_iter().filter_map(|atom| match atom.kind() {
        Kind::Base(u) | Kind::Log(u) => Some(u.clone()),
        _ => None,
    });
    let mut landmarks = BTreeSet::from([Sum::default()]);
    for form in arguments.chain(conditions.iter().map(|condition| condition.0.clone())) {
        landmarks.extend(algebra.linear_zero(&form, &atom)?.map(|zero| zero.0));
    }
    let landmarks = landmarks.into_iter().map(|p| (algebra.enclose_constant(&p), p)).collect();
    let mut isolation = Isolation {
        algebra,
        equation,
        variable: (variable, atom),
        conditions,
        landmarks,
        scaled: FxHashMap::default(),
        sides: FxHashMap::default(),
        zeros: BTreeSet::new(),
    };
    let (below, above) =
        (isolation.last_zero(-range.lo(), -1)?, isolation.last_zero(range.hi(), 1)?);
    let mut open = Vec::from_iter(Some(Interval::new(-below, above)).filter(|r| !r.is_empty()));
    while let Some(piece) = open.pop() {
        algebra.budget.spend(100)?;
        if !isolation.settle(piece)? {
            let (left, right) = piece.split_at(cut(piece).ok_or(Stop::Unsupported)?);
            open.extend([right, left]);
        }
    }
    Ok(isolation.zeros.into_iter().collect())
}

/// A point strictly inside a bounded interval: 0, or one that halves its orders of magnitude or its width.
fn cut(piece: Interval) -> Option<f64> {
    let (lo, hi) = (piece.lo(), piece.hi());
    let point = if lo < 0.0 {
        if hi > 0.0 { 0.0 } else { -cut(-piece)? }
    } else if lo == 0.0 {
        if hi > 4.0 { SKEW } else { (hi * hi.min(0.125 * SKEW)).max(SMALLEST) }
    } else if hi > 8.0 * lo {
        lo.sqrt() * hi.sqrt()
    } else {
        lo + (hi - lo) * (0.5 / SKEW)
    };
    [point, piece.mid()].into_iter().find(|&x| lo < x && x < hi && piece.mag() > SMALLEST)
}

struct Isolation<'a> {
    algebra: &'a Algebra<'a>,
    equation: &'a Sum,
    variable: (usize, Atom),
    conditions: &'a [(Sum, Relation)],
    /// Points that the problem itself names, with their enclosures: bounds, and ends of domains.
    landmarks: Vec<(Interval, Sum)>,
    /// For each divisor, the equation divided by it and the derivatives of that.
    scaled: FxHashMap<Product, Vec<Sum>>,
    /// For a point and a side, the equation as a function of the distance.
    sides: FxHashMap<(Sum, i64), Outcome<Sum>>,
    zeros: BTreeSet<Sum>,
}

impl Isolation<'_> {
    /// A finite number that `side * x` does not exceed at any zero with `side * x <= end`.
    fn last_zero(&self, end: f64, side: i64) -> Outcome<f64> {
        if end <= FAR {
            return Ok(end);
        }
        let offset = self.algebra.atom(Kind::Offset)?;
        let far = Sum::from(Product::of(&offset, (-1).into())).scaled(&side.into());
        let (tail, mut start) = (self.substituted(&far), 4.0 * SKEW);
        while start < end {
            let is_excluded = self.is_excluded(Interval::new(start, end) * side as f64);
            if is_excluded || self.is_clear(&tail, Interval::point(start).recip().hi())? {
                return Ok(start);
            }
            let next = (start * start).min(SMALLEST.recip());
            start = if next > start { next } else { f64::INFINITY };
        }
        if end.is_finite() { Ok(end) } else { Err(Stop::Unsupported) }
    }

    fn substituted(&self, image: &Sum) -> Outcome<Sum> {
        self.algebra.substitute(self.equation, &self.variable.1, image)
    }

    /// Whether a function of the offset has no zero up to `reach`.
    fn is_clear(&self, function: &Outcome<Sum>, reach: f64) -> Outcome<bool> {
        match function {
            Ok(function) => has_no_zero(self.algebra, function, reach),
            Err(Stop::Limit(limit)) => Err(Stop::Limit(*limit)),
            Err(stop) => Ok(*stop == Stop::Undefined),
        }
    }

    fn is_excluded(&self, piece: Interval) -> bool {
        let fails = |(form, relation): &(Sum, Relation)| {
            !may_hold(*relation, self.algebra.enclose(form, &|_| piece))
        };
        self.conditions.iter().any(fails)
    }

    /// Records the zeros in `piece`, unless it has to be cut first.
    fn settle(&mut self, piece: Interval) -> Outcome<bool> {
        if self.is_excluded(piece) || !self.algebra.enclose(self.equation, &|_| piece).contains(0.0)
        {
            return Ok(true);
        }
        if piece.lo() < 0.0 && 0.0 < piece.hi() {
            return Ok(false);
        }
        let spread = piece.width() / piece.mag();
        let order = [0.5, 0.03, 1e-3, 1e-4].iter().filter(|&&width| spread < width).count() + 1;
        let forms = self.scaled_forms(piece, order)?;
        let (values, slopes) = self.taylor_ranges(&forms, piece)?;
        if !values.contains(0.0) {
            return Ok(true);
        }
        if let Some(direction) = strict_sign(slopes)
            && self.settle_monotone(&forms[0], direction, piece)?
        {
            return Ok(true);
        }
        for point in self.special_points(&forms, piece)? {
            if self.settle_around(&point, piece)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A function with the equation's zeros on `piece`, and up to `order` derivatives of it.
    fn scaled_forms(&mut self, piece: Interval, order: usize) -> Outcome<Vec<Sum>> {
        let (algebra, middle) = (self.algebra, cut(piece).unwrap_or(piece.lo()));
        let dominant = algebra.dominant_term(self.equation, middle).cloned().unwrap_or_default();
        let (mut divisor, others) = dominant.partition(|atom, _| atom.is_positive());
        let (others, _) = others.partition(|atom, _| {
            let (range, regularity) = algebra.examine(&atom.into(), &|_| piece);
            regularity == Regularity::Smooth && strict_sign(range).is_some()
        });
        let size = algebra.enclose(&others.clone().into(), &|_| piece);
        if piece.mag() > 2.0 * piece.mig() || is_extreme(size) {
            divisor = divisor.times(&others);
        }
        let forms = self.scaled.entry(divisor.clone()).or_default();
        if forms.is_empty() {
            forms.push(algebra.divided_by(self.equation, &divisor)?);
        }
        while forms.len() <= order {
            let next = algebra.derivative(&forms[forms.len() - 1], self.variable.0);
            let Some(next) = unless_unsupported(next)? else { break };
            forms.push(next);
        }
        Ok(forms.iter().take(order + 1).cloned().collect())
    }

    /// The ranges of a function and of its derivative. Each of `forms` is bounded through the mean
    /// value theorem by the next.
    fn taylor_ranges(&self, forms: &[Sum], piece: Interval) -> Outcome<(Interval, Interval)> {
        let (natural, regularity) = self.algebra.examine(&forms[0], &|_| piece);
        let (mut values, mut slopes) = (Interval::ENTIRE, Interval::ENTIRE);
        if regularity != Regularity::Smooth || !natural.contains(0.0) {
            return Ok((natural, slopes));
        }
        let middle = piece.mid();
        for form in forms.iter().rev() {
            (slopes, values) = (values, self.algebra.enclose(form, &|_| piece));
            if !slopes.is_entire() {
                let centred = self.value_at(form, middle)? + slopes * (piece - middle);
                values = values.intersect(centred);
            }
        }
        Ok((values, slopes))
    }

    fn value_at(&self, form: &Sum, x: f64) -> Outcome<Interval> {
        let value = self.algebra.enclose(form, &|_| Interval::point(x));
        if value.width() < 0.1 * value.mig() || value == Interval::ZERO {
            return Ok(value);
        }
        let long = self.algebra.enclose_long(form, &LongInterval::from_f64(x, BITS), BITS)?;
        Ok(value.intersect(long.to_interval()))
    }

    fn sign_at(&self, form: &Sum, x: f64) -> Outcome<Option<Sign>> {
        if let Some(sign) = strict_sign(self.value_at(form, x)?) {
            return Ok(Some(sign));
        }
        self.algebra.sign(&self.algebra.substitute(form, &self.variable.1, &exactly(x))?)
    }

    /// For a smooth function whose derivative has the sign `direction` on all of `piece`.
    fn settle_monotone(&mut self, form: &Sum, direction: Sign, piece: Interval) -> Outcome<bool> {
        let (mut lo, mut hi) = (piece.lo(), piece.hi());
        let (Some(left), Some(right)) = (self.sign_at(form, lo)?, self.sign_at(form, hi)?) else {
            return Ok(false);
        };
        if left == Sign::Zero || right == Sign::Zero || left == right {
            let ends = [(left, lo), (right, hi)].into_iter().filter(|end| end.0 == Sign::Zero);
            self.zeros.extend(ends.map(|end| exactly(end.1)));
            return Ok(true);
        }
        while let Some(x) = cut(Interval::new(lo, hi)) {
            self.algebra.budget.spend(20)?;
            match self.sign_at(form, x)? {
                Some(Sign::Zero) => {
                    self.zeros.insert(exactly(x));
                    return Ok(true);
                }
                Some(sign) if sign == direction => hi = x,
                Some(_) => lo = x,
                None => break,
            }
        }
        let bracket = Interval::new(lo, hi);
        let near = bracket + Interval::new(-4.0, 4.0) * (f64::EPSILON * bracket.mag());
        let mut guesses = self.landmarks_in(near);
        guesses.extend(self.algebra.closed_forms(near, |_| true)?);
        for guess in guesses {
            if self.algebra.enclose_constant(&guess).is_subset(piece)
                && self.vanishes_at(&guess)? == Some(true)
            {
                self.zeros.insert(guess);
                return Ok(true);
            }
        }
        self.zeros.insert(self.algebra.root(self.equation, form, direction, bracket)?);
        Ok(true)
    }

    fn landmarks_in(&self, range: Interval) -> Vec<Sum> {
        let inside = self.landmarks.iter().filter(|landmark| !landmark.0.is_disjoint(range));
        inside.map(|landmark| landmark.1.clone()).collect()
    }

    /// Whether the equation holds at a constant, if that can be told.
    fn vanishes_at(&self, point: &Sum) -> Outcome<Option<bool>> {
        match self.substituted(point) {
            Err(Stop::Undefined) => Ok(Some(false)),
            Err(Stop::Unsupported) => Ok(None),
            value => Ok(self.algebra.sign(&value?)?.map(|sign| sign == Sign::Zero)),
        }
    }

    /// Points of `piece` at which the function seems singular, or seems to have a multiple root.
    fn special_points(&self, forms: &[Sum], piece: Interval) -> Outcome<Vec<Sum>> {
        let is_special = |point: Interval| {
            self.algebra.examine(&forms[0], &|_| point).1 != Regularity::Smooth
                || forms.iter().take(2).all(|f| self.algebra.enclose(f, &|_| point).contains(0.0))
        };
        let mut points = self.landmarks_in(piece);
        points.retain(|point| is_special(self.algebra.enclose_constant(point)));
        if points.is_empty() && piece.width() < 0.1 * piece.mag() {
            points = self.algebra.closed_forms(piece, is_special)?;
        }
        Ok(points)
    }

    /// Settles `piece` if no point in it but `point` can be a zero.
    fn settle_around(&mut self, point: &Sum, piece: Interval) -> Outcome<bool> {
        let offsets = piece - self.algebra.enclose_constant(point);
        for (side, reach) in [(1, offsets.hi()), (-1, -offsets.lo())] {
            let key = (point.clone(), side);
            if reach > 0.0 && !self.sides.contains_key(&key) {
                let step = self.algebra.leaf(Kind::Offset)?.scaled(&side.into());
                self.sides.insert(key.clone(), self.substituted(&point.plus(&step)));
            }
            if reach > 0.0 && !self.is_clear(&self.sides[&key], reach)? {
                return Ok(false);
            }
        }
        let vanishes = self.vanishes_at(point)?;
        if vanishes == Some(true) {
            self.zeros.insert(point.clone());
        }
        Ok(vanishes.is_some())
    }
}

fn exactly(x: f64) -> Sum {
    Sum::number(Rational::from_f64(x).expect("the pieces are bounded"))
}

impl Algebra<'_> {
    /// `A` and `B` that do not depend on the variables of `unknown`, if `form` is `A unknown + B`.
    pub(super) fn linear_parts(&self, form: &Sum, unknown: &Product) -> Option<(Sum, Sum)> {
        self.budget.record(5 * form.size());
        let (mut slope, mut rest) = (Vec::new(), Vec::new());
        for (product, coefficient) in form.terms() {
            let (own, other) =
                product.partition(|atom, _| atom.variables() & unknown.variables() != 0);
            match own.powers() {
                [] => rest.push((other, coefficient.clone())),
                _ if own == *unknown => slope.push((other, coefficient.clone())),
                _ => return None,
            }
        }
        (!slope.is_empty()).then(|| (slope.into_iter().collect(), rest.into_iter().collect()))
    }

    /// The zero and the sign of the slope of a linear function of `variable` alone.
    pub(super) fn linear_zero(&self, form: &Sum, variable: &Atom) -> Outcome<Option<(Sum, Sign)>> {
        if form.variables() == variable.variables()
            && let Some((slope, rest)) = self.linear_parts(form, &Product::of(variable, 1.into()))
            && let Some(sign) = strict_sign(self.enclose_constant(&slope))
        {
            return Ok(Some((self.div(&rest.negated(), &slope)?, sign)));
        }
        Ok(None)
    }
}
