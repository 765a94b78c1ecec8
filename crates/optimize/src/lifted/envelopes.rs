//! The envelopes of the columns on one box: the rows that every relaxation starts with.
//!
//! Slopes are chosen in floating point. Each right-hand side is then computed in intervals, for the
//! slopes as they came out, so every row holds exactly.

use std::sync::Arc;

use boxwood_expr::tape::{Tape, Workspace};
use boxwood_interval::{Interval, Unary};

use super::program::{Cut, Program};
use super::rlt::is_narrow;
use super::{Curve, Definition, Lifted, Sides};
use crate::geometry::{at_least, at_most, centre, clamp};

/// Where the first tangents touch, as shares of the range.
const TOUCHING: [f64; 3] = [0.1, 0.5, 0.9];
/// The pieces on which a curve that bends both ways is compared with its chord.
const PIECES: u32 = 8;

/// Writes rows into the program of a box.
pub(super) struct Cutter<'a> {
    pub(super) lifted: &'a Lifted,
    pub(super) bounds: &'a [Interval],
    pub(super) program: &'a mut Program,
    workspace: &'a mut Workspace,
    /// Whether the rows at hand are those that every box has anew, rather than cuts.
    is_standing: bool,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(
        lifted: &'a Lifted,
        bounds: &'a [Interval],
        program: &'a mut Program,
        workspace: &'a mut Workspace,
    ) -> Self {
        Self { lifted, bounds, program, workspace, is_standing: false }
    }

    /// Adds the ranges of sums, the first envelopes, and the products of equations.
    pub(super) fn add_standing_rows(&mut self) {
        self.is_standing = true;
        for (column, definition) in self.lifted.definitions.iter().enumerate() {
            let sides = self.lifted.sides[column];
            match *definition {
                _ if sides == Sides::default() => {}
                Definition::Sum(_) => self.range_of_sum(column),
                Definition::Product(a, b) => self.mccormick(column, [column, a, b], sides),
                Definition::Quotient(a, b) => {
                    let divisor = self.bounds[b];
                    let known = divisor.lo() >= 0.0 || divisor.hi() <= 0.0;
                    let sides =
                        if known { sides.flipped_if(divisor.lo() >= 0.0) } else { Sides::BOTH };
                    self.mccormick(column, [a, column, b], sides);
                }
                Definition::Curve(curve, a) => {
                    self.each_side(column, |c, side| c.envelope(curve, a, side))
                }
                Definition::Opaque(ref tape) => self.affine_band(column, tape),
                Definition::Variable => {}
            }
        }
        for &[product, row, variable] in &self.lifted.row_products {
            let range = self.bounds[row];
            if is_narrow(range) && product >= self.lifted.stated_columns {
                let rest = (range - range.mid()) * self.bounds[variable];
                self.add(product, &[(product, 1.0), (variable, -range.mid())], rest);
            }
        }
        self.is_standing = false;
    }

    /// Requires the ends of a sum's range that the ranges of its terms do not imply. The bounds on
    /// the objective are left out, since they would only make the program degenerate.
    fn range_of_sum(&mut self, column: usize) {
        let range = match column {
            _ if column >= self.lifted.stated_columns => return,
            _ if column == self.lifted.objective => self.lifted.objective_row,
            _ => self.bounds[column],
        };
        let implied = self.lifted.definitions[column].enclose(self.bounds, self.workspace);
        let lo = if range.lo() > implied.lo() { range.lo() } else { f64::NEG_INFINITY };
        let hi = if range.hi() < implied.hi() { range.hi() } else { f64::INFINITY };
        if lo.is_finite() || hi.is_finite() {
            self.add(column, &[(column, 1.0)], Interval::new(lo, hi));
        }
    }

    /// Requires `Σ factor·column` to lie in `range`, for the sake of the column `owner`.
    fn add(&mut self, owner: usize, combination: &[(usize, f64)], range: Interval) {
        if self.is_standing {
            self.program.add_standing((self.lifted, self.bounds), owner, combination, range);
        } else {
            let cut = Cut { owner: Some(owner), combination: combination.into(), range };
            self.program.add_cut(self.lifted, self.bounds, Arc::new(cut));
        }
    }

    /// Adds the tangent at each argument in `values` where `wanted`, given the column and how far
    /// its value lies beyond the curve.
    pub(super) fn add_tangents(&mut self, values: &[f64], wanted: impl Fn(usize, f64) -> bool) {
        for &column in &self.lifted.program_columns {
            let Definition::Curve(curve, argument) = self.lifted.definitions[column] else {
                continue;
            };
            let x = clamp(values[argument], self.bounds[argument]);
            let excess = curve.at(x).mid() - values[column];
            self.each_side(column, |cutter, side| {
                let is_wanted = wanted(column, side.sign * excess);
                if is_wanted && cutter.shape(curve, argument, side).is_some_and(|s| s.1.lo() >= 0.0)
                {
                    cutter.tangent(curve, argument, side, x);
                }
            });
        }
    }

    fn each_side(&mut self, column: usize, mut action: impl FnMut(&mut Self, Side)) {
        let sides = self.lifted.sides[column];
        for (needed, sign) in [(sides.lower, 1.0), (sides.upper, -1.0)] {
            if needed {
                action(self, Side { column, sign });
            }
        }
    }

    /// The two planes of a term's affine form.
    fn affine_band(&mut self, column: usize, tape: &Tape) {
        let mut combination = Vec::new();
        let forms = tape.enclose_affine(self.bounds, self.workspace);
        let offset = forms.linearize(0, &mut combination);
        combination.push((column, -1.0));
        self.add(column, &combination, -offset);
    }

    fn mccormick(&mut self, owner: usize, [product, a, b]: [usize; 3], sides: Sides) {
        let wanted = [sides.lower, sides.lower, sides.upper, sides.upper];
        for ((p, q, range), wanted) in
            corners(self.bounds[a], self.bounds[b]).into_iter().zip(wanted)
        {
            if wanted {
                self.add(owner, &[(product, 1.0), (a, -q), (b, -p)], range);
            }
        }
    }

    /// The slope of the curve on its range, and its bend away from this side.
    fn shape(&self, curve: Curve, argument: usize, side: Side) -> Option<(Interval, Interval)> {
        let x = self.bounds[argument];
        let (slope, bend) = curve.derivatives(x, curve.enclose(x)).filter(|_| !x.is_point())?;
        Some((slope, bend * side.sign))
    }

    fn envelope(&mut self, curve: Curve, argument: usize, side: Side) {
        let x = self.bounds[argument];
        if curve == Curve::Plain(Unary::Floor) {
            return self.line(argument, side, 1.0, Interval::new(-1.0, 0.0));
        }
        let Some((slope, bend)) = self.shape(curve, argument, side) else { return };
        if bend.lo() >= 0.0 {
            let middle = centre(x);
            let points = if middle == x.mid() {
                TOUCHING.map(|share| x.lo() + share * x.width())
            } else {
                [x.lo(), middle, x.hi()]
            };
            return points.into_iter().for_each(|point| self.tangent(curve, argument, side, point));
        }
        if let Curve::Plain(Unary::Powi(exponent @ 3..)) = curve
            && exponent % 2 == 1
            && bend.hi() > 0.0
            && self.odd_power(exponent, argument, side)
        {
            return;
        }
        if x.is_bounded() {
            self.chord(curve, argument, side, bend.hi());
        }
        if bend.hi() <= 0.0 {
            _ = self.corner_planes(curve, argument, side);
        }
        if bend.hi() > 0.0 {
            // From each end, the curve leaves no faster than its extreme slope.
            let [first, last] =
                if side.sign > 0.0 { [slope.lo(), slope.hi()] } else { [slope.hi(), slope.lo()] };
            for (end, slope) in [(x.lo(), first), (x.hi(), last)] {
                if end.is_finite() {
                    self.line(argument, side, slope, offset(curve, slope, end));
                }
            }
        }
    }

    /// Where a curve of a sum of two columns bends towards this side, it is furthest from any plane
    /// at a corner of their box. The two planes through three corners each are its envelope, which
    /// is much closer than the chord.
    fn corner_planes(&mut self, curve: Curve, argument: usize, side: Side) -> Option<()> {
        let Definition::Sum(sum) = &self.lifted.definitions[argument] else { return None };
        let [(a, c), (b, d)] = sum.terms[..] else { return None };
        let (x, y) = (self.bounds[a], self.bounds[b]);
        let all = sum.constant + c * x + d * y;
        let bend = curve.derivatives(all, curve.enclose(all))?.1 * side.sign;
        let is_flat = x.is_point() || y.is_point() || !all.is_bounded();
        if is_flat || bend.hi() > 0.0 || !curve.is_total_on(all) {
            return None;
        }
        // The sum grows from the first end of each column to the second.
        let ends = |range: Interval, factor: Interval| match factor.lo() >= 0.0 {
            true => [range.lo(), range.hi()],
            false => [range.hi(), range.lo()],
        };
        let (xs, ys) = (ends(x, c), ends(y, d));
        let values = xs.map(|p| ys.map(|q| curve.enclose(sum.constant + c * p + d * q)));
        for turn in 0..2 {
            let along_x = (values[1][turn].mid() - values[0][turn].mid()) / (xs[1] - xs[0]);
            let along_y = (values[1 - turn][1].mid() - values[1 - turn][0].mid()) / (ys[1] - ys[0]);
            let mut offset = Interval::EMPTY;
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let plane = Interval::point(along_x) * xs[i] + Interval::point(along_y) * ys[j];
                offset = offset.hull(values[i][j] - plane);
            }
            let range = if side.sign > 0.0 { at_least(offset.lo()) } else { at_most(offset.hi()) };
            self.add(side.column, &[(side.column, 1.0), (a, -along_x), (b, -along_y)], range);
        }
        Some(())
    }

    /// The envelope of an odd power across zero. Its lower side is described; the upper one is the
    /// mirror image. The tangent at `p > 0` is below the curve from 0 on. Before 0 the curve is
    /// concave, so the tangent is below it there if it is at both ends. Returns whether it applies.
    fn odd_power(&mut self, exponent: i32, argument: usize, side: Side) -> bool {
        let x = self.bounds[argument] * side.sign;
        // The tangent through the lower end touches at a share of its size, from 1/2 for a cube up.
        let first = -x.lo() * (1.0 - 1.5 / f64::from(exponent)).max(0.5);
        if !(x.lo() < 0.0 && first < x.hi() && x.is_bounded()) {
            return false;
        }
        for point in [first, first.midpoint(x.hi()), x.hi()] {
            let p = Interval::point(point);
            let exact = p.powi(exponent - 1) * f64::from(exponent);
            let slope = exact.lo();
            let touching = p.powi(exponent) - p * slope + (exact - slope) * (x - point);
            let end = Interval::point(x.lo());
            let offset = touching.hull(end.powi(exponent) - end * slope);
            self.line(argument, side, slope, offset * side.sign);
        }
        true
    }

    /// The tangent of a curve that bends away from this side.
    fn tangent(&mut self, curve: Curve, argument: usize, side: Side, point: f64) {
        let x = self.bounds[argument];
        let value = curve.at(point);
        let Some((exact, _)) = curve.derivatives(Interval::point(point), value) else { return };
        if x.contains(point) {
            // Of the two roundings, this one stays valid out to an infinite end.
            let slope =
                if x.hi().is_finite() == (side.sign > 0.0) { exact.hi() } else { exact.lo() };
            let tilt = (exact - slope) * (x - point);
            self.line(argument, side, slope, value - Interval::point(slope) * point + tilt);
        }
    }

    /// A line parallel to the chord. On a piece of width `h`, a curve sags past its own chord by at
    /// most `bend·h²/8`.
    fn chord(&mut self, curve: Curve, argument: usize, side: Side, bend: f64) {
        let x = self.bounds[argument];
        let slope = (curve.at(x.hi()).mid() - curve.at(x.lo()).mid()) / x.width();
        let pieces = if bend > 0.0 { PIECES } else { 1 };
        let (mut from, mut all) = (x.lo(), offset(curve, slope, x.lo()));
        let mut widest = 0.0f64;
        for piece in 1..=pieces {
            let share = f64::from(piece) / f64::from(pieces);
            let to = if piece == pieces { x.hi() } else { clamp(x.lo() + share * x.width(), x) };
            all = all.hull(offset(curve, slope, to));
            widest = widest.max(Interval::new(from, to).width());
            from = to;
        }
        let sag = Interval::point(widest).sqr() * bend.max(0.0) / 8.0;
        self.line(argument, side, slope, all - sag * side.sign);
    }

    /// Requires `column - slope·argument` not to pass this side's end of `offset`.
    fn line(&mut self, argument: usize, side: Side, slope: f64, offset: Interval) {
        let end = if side.sign > 0.0 { offset.lo() } else { offset.hi() };
        if end.is_finite() {
            let range = if side.sign > 0.0 { at_least(end) } else { at_most(end) };
            self.add(side.column, &[(side.column, 1.0), (argument, -slope)], range);
        }
    }
}

/// McCormick's planes: at each corner `(p, q)` of the box, the sign of `(a - p)(b - q)` is known,
/// and so a range of `ab - qa - pb`. The two lower planes come first.
pub(super) fn corners(a: Interval, b: Interval) -> [(f64, f64, Interval); 4] {
    let ends = [(a.lo(), b.lo()), (a.hi(), b.hi()), (a.lo(), b.hi()), (a.hi(), b.lo())];
    std::array::from_fn(|index| {
        let (p, q) = ends[index];
        let corner = -Interval::point(p) * q;
        match index {
            _ if !(p.is_finite() && q.is_finite()) => (p, q, Interval::ENTIRE),
            0 | 1 => (p, q, at_least(corner.lo())),
            _ => (p, q, at_most(corner.hi())),
        }
    })
}

/// One envelope of a column: the lower for `sign` 1, the upper for -1.
#[derive(Clone, Copy)]
struct Side {
    column: usize,
    sign: f64,
}

/// Encloses `f(x) - slope·x`. Where `f` is undefined it says nothing.
fn offset(curve: Curve, slope: f64, x: f64) -> Interval {
    let value = curve.at(x);
    if value.is_empty() { Interval::ENTIRE } else { value - Interval::point(slope) * x }
}
