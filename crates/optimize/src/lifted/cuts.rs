//! The rows of the linear relaxation on one box.
//!
//! Slopes are chosen in floating point. Each right-hand side is then computed in intervals, for the
//! slopes as they came out, so every row holds exactly.

use boxwood_expr::tape::{Tape, Workspace};
use boxwood_interval::{Interval, Unary};
use boxwood_simplex::float::Lp;

use super::{Curve, Definition, Lifted, Sides};
use crate::geometry::{at_least, at_most, centre, clamp};

/// Where the first tangents touch, as shares of the range.
const TOUCHING: [f64; 3] = [0.1, 0.5, 0.9];
/// The pieces on which a curve that bends both ways is compared with its chord.
const PIECES: u32 = 8;

/// A linear program that remembers what its rows say.
#[derive(Default)]
pub(super) struct Program {
    pub(super) lp: Lp,
    /// For each row, the column whose envelope it is, and where its entries end.
    rows: Vec<(Option<usize>, usize)>,
    entries: Vec<(usize, f64)>,
    workspace: Workspace,
}

impl Program {
    /// Each row's entries, with the column whose envelope it is.
    pub(super) fn rows(&self) -> impl Iterator<Item = (Option<usize>, &[(usize, f64)])> {
        self.rows.iter().scan(0, |start, &(owner, end)| {
            Some((owner, &self.entries[std::mem::replace(start, end)..end]))
        })
    }
}

/// Appends the program's form of `Σ factor·column` to `entries`. Returns an enclosure of what is
/// left over: constants, and the rounding of coefficients.
pub(super) fn write_out(
    lifted: &Lifted,
    bounds: &[Interval],
    combination: &[(usize, f64)],
    entries: &mut Vec<(usize, f64)>,
) -> Interval {
    let mut rest = Interval::ZERO;
    for &(column, factor) in combination {
        let Definition::Sum(sum) = &lifted.definitions[column] else {
            entries.push((lifted.places[column], factor));
            continue;
        };
        rest += sum.constant * factor;
        for &(column, coefficient) in &sum.terms {
            let exact = coefficient * factor;
            let chosen = if exact.lo().is_finite() { exact.lo() } else { 0.0 };
            entries.push((lifted.places[column], chosen));
            if !exact.is_point() {
                rest += (exact - chosen) * bounds[column];
            }
        }
    }
    rest
}

pub(super) struct Cutter<'a> {
    pub(super) lifted: &'a Lifted,
    pub(super) bounds: &'a [Interval],
    pub(super) program: &'a mut Program,
}

impl Cutter<'_> {
    /// Starts the program with the box, the rows of the case and the first envelopes.
    pub(super) fn start(&mut self) {
        let Program { lp, rows, entries, .. } = &mut *self.program;
        rows.clear();
        entries.clear();
        lp.reset(self.lifted.dimension());
        for (place, &column) in self.lifted.program_columns.iter().enumerate() {
            lp.set_bounds(place, self.bounds[column].lo(), self.bounds[column].hi());
        }
        lp.scale_to_bounds();
        for &(column, range) in &self.lifted.rows {
            if !self.bounds[column].is_interior(range) {
                self.add(None, &[(column, 1.0)], range);
            }
        }
        for &column in &self.lifted.program_columns {
            let sides = self.lifted.sides[column];
            match self.lifted.definitions[column] {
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
                Definition::Variable | Definition::Sum(_) => {}
            }
        }
    }

    /// Requires `Σ factor·column` to lie in `range`.
    pub(super) fn add(
        &mut self,
        owner: Option<usize>,
        combination: &[(usize, f64)],
        range: Interval,
    ) {
        if range.is_empty() || !combination.iter().all(|term| term.1.is_finite()) {
            return;
        }
        let Program { lp, rows, entries, .. } = &mut *self.program;
        let start = entries.len();
        let range = range - write_out(self.lifted, self.bounds, combination, entries);
        lp.add_row(&entries[start..], range.lo(), range.hi());
        rows.push((owner, entries.len()));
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
        let forms = tape.enclose_affine(self.bounds, &mut self.program.workspace);
        let offset = forms.linearize(0, &mut combination);
        combination.push((column, -1.0));
        self.add(Some(column), &combination, -offset);
    }

    /// At each corner `(p, q)`, the sign of `(a - p)(b - q)` is known.
    fn mccormick(&mut self, owner: usize, [product, a, b]: [usize; 3], sides: Sides) {
        let (x, y) = (self.bounds[a], self.bounds[b]);
        let corners = [
            (sides.lower, x.lo(), y.lo(), true),
            (sides.lower, x.hi(), y.hi(), true),
            (sides.upper, x.lo(), y.hi(), false),
            (sides.upper, x.hi(), y.lo(), false),
        ];
        for (_, p, q, is_lower) in corners.into_iter().filter(|corner| corner.0) {
            let corner = -Interval::point(p) * q;
            let range = if is_lower { at_least(corner.lo()) } else { at_most(corner.hi()) };
            self.add(Some(owner), &[(product, 1.0), (a, -q), (b, -p)], range);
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
        if x.is_bounded() {
            self.chord(curve, argument, side, bend.hi());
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
            self.add(Some(side.column), &[(side.column, 1.0), (argument, -slope)], range);
        }
    }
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
