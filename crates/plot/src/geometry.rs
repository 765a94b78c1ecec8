//! Shapes in the plane, in plain floating point: they are only looked at.

use boxwood::Interval;

pub(crate) type Point = (f64, f64);
/// The ranges of the horizontal and the vertical variable.
pub(crate) type Rectangle = [Interval; 2];

/// Cells along each side of the grid on which curves are traced.
pub(crate) const GRID: usize = 160;

pub(crate) fn corners([x, y]: Rectangle) -> [Point; 4] {
    [(x.lo(), y.lo()), (x.hi(), y.lo()), (x.hi(), y.hi()), (x.lo(), y.hi())]
}

/// The point that lies `step` of `steps` along a range.
pub(crate) fn along(range: Interval, step: usize, steps: usize) -> f64 {
    range.lo() + range.width() * (step as f64 / steps as f64)
}

/// The nodes of the grid, row by row.
pub(crate) fn grid([x, y]: Rectangle) -> impl Iterator<Item = Point> {
    let row =
        move |row| (0..=GRID).map(move |column| (along(x, column, GRID), along(y, row, GRID)));
    (0..=GRID).flat_map(row)
}

/// The part of a segment whose height is in `range`.
pub(crate) fn visible(segment: [Point; 2], range: Interval) -> Option<[Point; 2]> {
    let cut = |[from, to]: [Point; 2], side: &dyn Fn(Point) -> f64| match [from, to]
        .map(|end| side(end) >= 0.0)
    {
        [true, true] => Some([from, to]),
        [false, false] => None,
        [keeps_first, _] => Some([
            if keeps_first { from } else { to },
            crossing((from, side(from)), (to, side(to)))?,
        ]),
    };
    let finite = Some(segment).filter(|ends| ends.iter().all(|end| end.1.is_finite()))?;
    cut(cut(finite, &|(_, y)| y - range.lo())?, &|(_, y)| range.hi() - y)
}

/// Segments along which `function` is zero, by marching squares.
pub(crate) fn zero_curve(
    window: Rectangle,
    mut function: impl FnMut(Point) -> f64,
) -> Vec<[Point; 2]> {
    let samples: Vec<(Point, f64)> = grid(window).map(|point| (point, function(point))).collect();
    let mut segments = Vec::new();
    for cell in (0..GRID * GRID).map(|cell| cell + cell / GRID) {
        let ring =
            [cell, cell + 1, cell + GRID + 2, cell + GRID + 1, cell].map(|node| samples[node]);
        let zeros = ring.windows(2).filter_map(|edge| {
            let point = crossing(edge[0], edge[1])?;
            // At a pole the sign changes too, but the values grow towards it.
            let (a, b) = (edge[0].1.abs(), edge[1].1.abs());
            (function(point).abs() <= 0.9 * a.min(b) + 1e-9 * (a + b)).then_some(point)
        });
        segments.extend_from_slice(zeros.collect::<Vec<_>>().as_chunks().0);
    }
    segments
}

/// The part of a convex polygon where the affine function `side` is not negative.
pub(crate) fn clip(polygon: &[Point], side: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        kept.extend((side(from) >= 0.0).then_some(from));
        kept.extend(crossing((from, side(from)), (to, side(to))));
    }
    kept
}

/// Where the line between two values of opposite signs is zero.
fn crossing((from, a): (Point, f64), (to, b): (Point, f64)) -> Option<Point> {
    let part = a / (a - b);
    let point = (from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1));
    ((a < 0.0) != (b < 0.0) && part.is_finite()).then_some(point)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WINDOW: Rectangle = [Interval::new(-2.0, 2.1); 2];

    #[test]
    fn a_circle_is_traced_whole_and_a_pole_is_not() {
        let length = |[a, b]: &[Point; 2]| (a.0 - b.0).hypot(a.1 - b.1);
        let circle: f64 = zero_curve(WINDOW, |(x, y)| x * x + y * y - 1.0).iter().map(length).sum();
        assert!((circle - std::f64::consts::TAU).abs() < 0.01);
        assert!(zero_curve(WINDOW, |(x, _)| 1.0 / x).is_empty());
    }

    #[test]
    fn clipping_keeps_the_positive_side() {
        let triangle = [(0.0, 0.0), (2.0, 0.0), (0.0, 2.0)];
        assert_eq!(clip(&triangle, |(x, _)| x - 1.0), [(1.0, 0.0), (2.0, 0.0), (1.0, 1.0)]);
    }
}
