//! What a picture shows, and the searches that all kinds of picture share.

use boxwood::expr::Terms;
use boxwood::icp::{BoxKind, Solutions};
use boxwood::{Budget, Interval, Model, Options, Rational, Report, Solver, Value, Var};

use crate::geometry::{Point, Rectangle};

/// The margin around the solutions, as a part of their extent.
const MARGIN: f64 = 0.2;
/// Coordinates beyond this are taken for unbounded when the window is chosen.
const FAR: f64 = 1e7;

/// What a line stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Line {
    Zero,
    Contour,
    Constraint,
    Function,
    Polyhedron,
    LowerBound,
    UpperBound,
}

pub(crate) struct Scene {
    pub(crate) names: [String; 2],
    pub(crate) window: Rectangle,
    /// The boxes that were searched. What shows of them under `boxes` was discarded.
    pub(crate) explored: Vec<Rectangle>,
    pub(crate) boxes: Vec<(BoxKind, Rectangle)>,
    /// Boxes that hold a function's graph.
    pub(crate) enclosure: Vec<Rectangle>,
    pub(crate) lines: Vec<(Line, [Point; 2])>,
    pub(crate) optimum: Option<Point>,
    pub(crate) counters: Vec<(&'static str, u64)>,
}

impl Scene {
    pub(crate) fn new(names: [&str; 2], window: Rectangle, report: &Report) -> Self {
        Self {
            names: names.map(|name| name.replace(char::is_control, " ")),
            window,
            explored: Vec::new(),
            boxes: Vec::new(),
            enclosure: Vec::new(),
            lines: Vec::new(),
            optimum: None,
            counters: report.counters().to_vec(),
        }
    }

    pub(crate) fn add(&mut self, line: Line, segments: impl IntoIterator<Item = [Point; 2]>) {
        self.lines.extend(segments.into_iter().map(|segment| (line, segment)));
    }
}

/// The window that was asked for, and how to search it.
pub(crate) struct View<'a> {
    pub(crate) ranges: [Option<Interval>; 2],
    pub(crate) options: &'a Options,
    pub(crate) budget: &'a Budget,
}

impl View<'_> {
    /// All solutions inside the window on `axes`.
    pub(crate) fn solve(
        &self,
        solver: &Solver,
        variables: &[Var],
        axes: &[Var],
    ) -> Result<(Report, Solutions), String> {
        solver.push();
        for (&axis, range) in axes.iter().zip(self.ranges) {
            let term = solver.context().terms_mut().variable(axis);
            let ends = range.and_then(|range| {
                Rational::from_f64(range.lo()).zip(Rational::from_f64(range.hi()))
            });
            if let Some((lower, upper)) = ends {
                solver.assert(solver.context().expr(term).ge(lower));
                solver.assert(solver.context().expr(term).le(upper));
            }
        }
        let report = solver.all_solutions(variables, self.options, self.budget);
        solver.pop();
        match report.solutions().cloned() {
            Some(solutions) => Ok((report, solutions)),
            None => Err(report.reason().map(ToString::to_string).unwrap_or_default()),
        }
    }

    /// The best point of the whole problem, if it has an objective.
    pub(crate) fn optimum(&self, solver: &Solver) -> Option<Vec<f64>> {
        let report = solver.objective().map(|_| solver.check(self.options, self.budget))?;
        Some(point(&solver.context().terms(), report.model()?))
    }
}

/// A range that shows the near ends of all these, with a margin.
pub(crate) fn frame(ranges: impl Iterator<Item = Interval>) -> Interval {
    let ends = ranges.flat_map(|range| [range.lo(), range.hi()]).filter(|end| end.abs() < FAR);
    let hull = ends.map(Interval::point).reduce(Interval::hull).unwrap_or(Interval::ZERO);
    let is_point = hull.width() <= 1e-6 * hull.mag().max(1.0);
    let margin = if is_point { hull.mag().max(1.0) } else { MARGIN * hull.width() };
    Interval::new(hull.lo() - margin, hull.hi() + margin)
}

/// A range that shows these values at their own scale, but for the few that lie far from the rest.
pub(crate) fn frame_values(values: impl Iterator<Item = f64>) -> Interval {
    let mut values: Vec<f64> = values.filter(|value| value.abs() < 1e90).collect();
    values.sort_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else { return Interval::new(-1.0, 1.0) };
    let (low, high) = (values[last / 10], values[last - last / 10]);
    let reach = if high > low { 3.0 * (high - low) } else { f64::INFINITY };
    let (low, high) = (values[0].max(low - reach), values[last].min(high + reach));
    let is_point = high - low <= (1e-12 * high.abs()).max(1e-90);
    let margin = if is_point { high.abs().max(1.0) } else { 0.05 * (high - low) };
    Interval::new(low - margin, high + margin)
}

/// A model's values by variable index.
pub(crate) fn point(terms: &Terms, model: &Model) -> Vec<f64> {
    let coordinate = |index| match model.value(terms, Var::new(index)) {
        Value::Boolean(truth) => f64::from(truth),
        Value::Number(number) => number.to_f64(),
        Value::Enclosure(bounds) => bounds.mid(),
        _ => f64::NAN,
    };
    (0..terms.variable_count()).map(coordinate).collect()
}
