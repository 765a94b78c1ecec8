//! Sums and products of affine forms.
//!
//! Every coefficient is computed rounded both ways. The upper value is kept and the gap joins the
//! error, so exact operations stay exact.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{AffineForm, Symbol, Terms};
use crate::round::{Rounding, add_up, mul_up, sub_up, with_rounding};
use crate::{Binary, Interval};

/// Pairs of terms up to which a product keeps its second-order terms.
const MAX_TRACKED_PAIRS: usize = 4096;

type TermSlice = [(Symbol, f64)];

/// Visits the symbols of either list in order, with both coefficients.
#[inline(always)]
fn merge(mut x: &TermSlice, mut y: &TermSlice, mut visit: impl FnMut(Symbol, f64, f64)) {
    #[inline(always)]
    fn take(terms: &mut &TermSlice, wanted: Symbol) -> f64 {
        match **terms {
            [(symbol, coefficient), ref rest @ ..] if symbol == wanted => {
                *terms = rest;
                coefficient
            }
            _ => 0.0,
        }
    }
    loop {
        let symbol = match (x.first(), y.first()) {
            (Some(a), Some(b)) => a.0.min(b.0),
            (Some(only), None) | (None, Some(only)) => only.0,
            (None, None) => return,
        };
        visit(symbol, take(&mut x, symbol), take(&mut y, symbol));
    }
}

/// Appends the terms of `p * x + q * y` and returns a bound on their rounding errors.
#[inline(always)]
fn combine_terms(
    r: impl Rounding,
    (p, x): (f64, &TermSlice),
    (q, y): (f64, &TermSlice),
    terms: &mut Terms,
) -> f64 {
    let mut error = 0.0;
    merge(
        x,
        y,
        #[inline(always)]
        |symbol, a, b| {
            let up = r.add_up(r.mul_up(p, a), r.mul_up(q, b));
            let down = r.add_down(r.mul_down(p, a), r.mul_down(q, b));
            error = r.add_up(error, r.add_up(up, -down));
            if up != 0.0 {
                terms.push((symbol, up));
            }
        },
    );
    error
}

/// Encloses the product of two combinations, and bounds the magnitude of the first.
///
/// A symbol times itself is not negative, so those products are summed by sign.
#[inline(always)]
fn bound_product(r: impl Rounding, x: &TermSlice, y: &TermSlice) -> (Interval, f64) {
    let [mut norm_x, mut norm_y, mut crossed, mut below, mut above] = [0.0; 5];
    merge(
        x,
        y,
        #[inline(always)]
        |_, a, b| {
            let with_earlier = r.add_up(r.mul_up(a.abs(), norm_y), r.mul_up(b.abs(), norm_x));
            crossed = r.add_up(crossed, with_earlier);
            below = r.add_up(below, r.max(r.mul_up(-a, b), 0.0));
            above = r.add_up(above, r.max(r.mul_up(a, b), 0.0));
            (norm_x, norm_y) = (r.add_up(norm_x, a.abs()), r.add_up(norm_y, b.abs()));
        },
    );
    (Interval::new(-r.add_up(below, crossed), r.add_up(above, crossed)), norm_x)
}

/// Splits the product of two combinations into second-order terms and an interval.
fn expand_product(x: &TermSlice, y: &TermSlice) -> (Terms, Interval) {
    let mut products = Vec::with_capacity(x.len() * y.len());
    let mut rest = Interval::ZERO;
    for (&(s, a), &(t, b)) in x.iter().flat_map(|term| y.iter().map(move |other| (term, other))) {
        let product = Interval::point(a) * b;
        match (s.is_linear() && t.is_linear(), s == t) {
            (true, true) => {
                rest += product * 0.5;
                products.push((s.times(t), product * 0.5));
            }
            (true, false) => products.push((s.times(t), product)),
            (false, true) => rest += product.hull(Interval::ZERO),
            (false, false) => rest += product.hull(-product),
        }
    }
    products.sort_by_key(|product| product.0);
    let mut terms = Terms::new();
    for group in products.chunk_by(|a, b| a.0 == b.0) {
        let (mid, rad) = group.iter().map(|product| product.1).sum::<Interval>().mid_rad();
        rest += Interval::new(-rad, rad);
        terms.push((group[0].0, mid));
    }
    (terms, rest)
}

/// `a * b` for bounds on magnitudes, where zero times infinity is zero.
fn scaled_error(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { mul_up(a, b) }
}

impl<const SECOND_ORDER: bool> AffineForm<SECOND_ORDER> {
    /// `p * x + q * y + offset`, known to lie in `range`, where `x` and `y` are bare combinations.
    fn assemble(
        x: (f64, &TermSlice),
        y: (f64, &TermSlice),
        offset: Interval,
        range: Interval,
    ) -> Self {
        let mut form = Self { center: offset.mid(), terms: Terms::new(), error: 0.0, range };
        let terms = &mut form.terms;
        let rounding = with_rounding!(|r| combine_terms(r, x, y, terms));
        let radius = sub_up(offset.hi, form.center).max(sub_up(form.center, offset.lo));
        form.error = add_up(radius, rounding);
        form.settle();
        form
    }

    /// The centre with its error.
    fn offset(&self) -> Interval {
        Interval::raw(-self.error, self.error) + self.center
    }

    /// `p * self + q * other + offset`, known to lie in `range`.
    pub(super) fn combine(
        &self,
        p: f64,
        other: &Self,
        q: f64,
        offset: Interval,
        range: Interval,
    ) -> Self {
        let offset = self.offset() * p + other.offset() * q + offset;
        Self::assemble((p, &self.terms), (q, &other.terms), offset, range)
    }

    /// `slope * self + offset`, known to lie in `range`.
    pub(super) fn transform(&self, slope: f64, offset: Interval, range: Interval) -> Self {
        Self::assemble((slope, &self.terms), (0.0, &[]), self.offset() * slope + offset, range)
    }

    fn sum(&self, other: &Self) -> Self {
        let (offset, range) = (self.offset() + other.offset(), self.range + other.range);
        Self::assemble((1.0, &self.terms), (1.0, &other.terms), offset, range)
    }

    fn difference(&self, other: &Self) -> Self {
        let (offset, range) = (self.offset() - other.offset(), self.range - other.range);
        Self::assemble((1.0, &self.terms), (-1.0, &other.terms), offset, range)
    }

    /// With `x = x0 + X + d` and `y = y0 + Y + f`, the product is
    /// `x0 y0 + y0 X + x0 Y + X Y + d y + f (x0 + X)`.
    fn product(&self, other: &Self) -> Self {
        let (x, y) = (self.terms.as_slice(), other.terms.as_slice());
        let (bound, norm) = with_rounding!(|r| bound_product(r, x, y));
        let error = add_up(
            scaled_error(self.error, other.range.mag()),
            scaled_error(other.error, add_up(self.center.abs(), norm)),
        );
        let offset = Interval::point(self.center) * other.center + Interval::new(-error, error);
        let range = self.range * other.range;
        if !SECOND_ORDER || !(1..=MAX_TRACKED_PAIRS).contains(&(x.len() * y.len())) {
            return Self::assemble((other.center, x), (self.center, y), offset + bound, range);
        }
        let (products, rest) = expand_product(x, y);
        let mut linear = Terms::new();
        let terms = &mut linear;
        let rounding =
            with_rounding!(|r| combine_terms(r, (other.center, x), (self.center, y), terms));
        let offset = offset + rest + Interval::new(-rounding, rounding);
        Self::assemble((1.0, &linear), (1.0, &products), offset, range)
    }

    fn quotient(&self, other: &Self) -> Self {
        self.apply_binary(Binary::Div, other)
    }
}

impl<const SECOND_ORDER: bool> Neg for AffineForm<SECOND_ORDER> {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
        Self { center: -self.center, range: -self.range, ..self }
    }
}

impl<const SECOND_ORDER: bool> Neg for &AffineForm<SECOND_ORDER> {
    type Output = AffineForm<SECOND_ORDER>;

    fn neg(self) -> Self::Output {
        -self.clone()
    }
}

/// Implements each operator for forms and references on both sides, and for an interval on the right.
macro_rules! operators {
    ($($Op:ident $op:ident $method:ident;)+) => {$(
        operators!(@left $Op $op $method, AffineForm<S>);
        operators!(@left $Op $op $method, &AffineForm<S>);
    )+};
    (@left $Op:ident $op:ident $method:ident, $Left:ty) => {
        operators!(@pair $Op $op $method, $Left, other: AffineForm<S> => &other);
        operators!(@pair $Op $op $method, $Left, other: &AffineForm<S> => other);
        operators!(@pair $Op $op $method, $Left, other: Interval => &AffineForm::constant(other));
    };
    (@pair $Op:ident $op:ident $method:ident, $Left:ty, $other:ident: $Right:ty => $form:expr) => {
        impl<const S: bool> $Op<$Right> for $Left {
            type Output = AffineForm<S>;

            fn $op(self, $other: $Right) -> AffineForm<S> {
                self.$method($form)
            }
        }
    };
}

operators! {
    Add add sum;
    Sub sub difference;
    Mul mul product;
    Div div quotient;
}
