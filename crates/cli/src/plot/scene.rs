//! What a plot shows, gathered from the engines.
//!
//! Boxes are projected onto the two variables. Curves are cut at a solution's values of the others.

use boxwood::expr::tape::{Tape, Workspace};
use boxwood::expr::{Node, Terms};
use boxwood::icp::BoxKind;
use boxwood::syntax::Problem;
use boxwood::{Budget, Division, Interval, Model, Options, Solver, Term, Value, Var};

use super::Counters;
use super::geometry::{self, GRID, Point, Rectangle};
use crate::arguments::Plot;
use crate::failure::Failure;

/// More boxes than this cannot be told apart.
const DEFAULT_BOXES: usize = 1000;
/// Work for all the curves: about two seconds.
const CURVE_WORK: u64 = 200_000_000;
/// The margin around the solutions, as a part of their extent.
const MARGIN: f64 = 0.2;
/// Coordinates beyond this are taken for unbounded when the window is chosen.
const FAR: f64 = 1e7;

pub(super) struct Scene {
    pub(super) names: [String; 2],
    pub(super) window: Rectangle,
    /// The boxes that were searched. What shows of them under `boxes` was discarded.
    pub(super) explored: Vec<Rectangle>,
    pub(super) boxes: Vec<(BoxKind, Rectangle)>,
    pub(super) curves: Vec<[Point; 2]>,
    pub(super) optimum: Option<Point>,
    pub(super) polyhedron: Vec<Point>,
    pub(super) counters: Counters,
}

impl Scene {
    pub(super) fn new(
        problem: Problem,
        axes: [usize; 2],
        arguments: &Plot,
        options: Options,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let (variables, assertions) = (problem.variables.clone(), problem.assertions.clone());
        let (plane, has_objective) =
            (axes.map(|axis| variables[axis]), problem.objective.is_some());
        let solver = Solver::from(problem);
        let options = options
            .with_solutions(arguments.search.solutions(Some(DEFAULT_BOXES)).with_history(true));
        let report = solver.all_solutions(&variables, &options, budget);
        let Some(solutions) = report.solutions() else {
            let cause = report.reason().map(ToString::to_string).unwrap_or_default();
            return Err(Failure::Invalid(None, format!("cannot plot: {cause}")));
        };
        let best = has_objective.then(|| solver.check(&options, budget));
        let best = best.as_ref().and_then(|best| best.model());

        let project = |bounds: &[Interval]| axes.map(|axis| bounds[axis]);
        let boxes: Vec<_> =
            solutions.boxes().iter().map(|b| (b.kind(), project(b.bounds()))).collect();
        let explored: Vec<_> = solutions.explored().iter().map(|bounds| project(bounds)).collect();
        let mut shown: Vec<_> = boxes.iter().map(|&(_, rectangle)| rectangle).collect();
        shown.extend(explored.first().filter(|_| boxes.is_empty()));
        let given = [arguments.x_range, arguments.y_range];
        let window =
            [0, 1].map(|axis| given[axis].unwrap_or_else(|| frame(shown.iter().map(|r| r[axis]))));

        let polyhedron = arguments.linearize.then(|| polyhedron(&solver, plane, window, budget));
        let terms = &mut *solver.context().terms_mut();
        let slice = Slice {
            plane,
            window,
            point: best.or(report.model()).map(|model| point(terms, model)),
        };
        Ok(Self {
            names: plane.map(|var| terms.name(var).replace(char::is_control, " ")),
            optimum: best
                .and(slice.point.as_ref())
                .map(|point| (point[plane[0].index()], point[plane[1].index()])),
            curves: slice.curves(terms, &assertions),
            polyhedron: polyhedron.unwrap_or_default(),
            counters: report.counters().to_vec(),
            window,
            explored,
            boxes,
        })
    }
}

/// A range that shows the near ends of all these, with a margin.
fn frame(ranges: impl Iterator<Item = Interval>) -> Interval {
    let ends = ranges.flat_map(|range| [range.lo(), range.hi()]).filter(|end| end.abs() < FAR);
    let hull = ends.map(Interval::point).reduce(Interval::hull).unwrap_or(Interval::ZERO);
    let is_point = hull.width() <= 1e-6 * hull.mag().max(1.0);
    let margin = if is_point { hull.mag().max(1.0) } else { MARGIN * hull.width() };
    Interval::new(hull.lo() - margin, hull.hi() + margin)
}

/// A model's values by variable index.
fn point(terms: &Terms, model: &Model) -> Vec<f64> {
    let coordinate = |index| match model.value(terms, Var::new(index)) {
        Value::Boolean(truth) => f64::from(truth),
        Value::Number(number) => number.to_f64(),
        Value::Enclosure(bounds) => bounds.mid(),
        _ => f64::NAN,
    };
    (0..terms.variable_count()).map(coordinate).collect()
}

/// The window cut by those faces of the linearisation that involve no third variable.
fn polyhedron(solver: &Solver, plane: [Var; 2], window: Rectangle, budget: &Budget) -> Vec<Point> {
    let found = solver.linearize(&Default::default(), budget);
    let mut polygon = geometry::corners(window).to_vec();
    for face in found.enclosure().polyhedron().faces() {
        if face.polynomial().variables().iter().all(|var| plane.contains(var)) {
            let side =
                |(x, y)| face.polynomial().evaluate_f64(|var| if var == plane[0] { x } else { y });
            polygon = geometry::clip(&polygon, side);
        }
    }
    polygon
}

/// The plane of two variables through a point, if one is known.
struct Slice {
    plane: [Var; 2],
    window: Rectangle,
    point: Option<Vec<f64>>,
}

impl Slice {
    /// Where the two sides of each comparison are equal.
    fn curves(&self, terms: &mut Terms, assertions: &[Term]) -> Vec<[Point; 2]> {
        let mut point =
            self.point.clone().unwrap_or_else(|| vec![f64::NAN; terms.variable_count()]);
        let (mut segments, mut workspace) = (Vec::new(), Workspace::new());
        let budget = Budget::unlimited().with_work(CURVE_WORK);
        for term in terms.reachable(assertions) {
            let Node::Compare(_, left, right) = terms.node(term) else { continue };
            let difference = terms.sub(left, right);
            let Ok(tape) = Tape::compile(terms, &[difference], Division::Undefined) else {
                continue;
            };
            if !self.plane.iter().any(|var| tape.slots().contains(&var.index())) {
                continue;
            }
            if budget.spend(tape.cost() * (GRID * GRID) as u64).is_err() {
                break;
            }
            segments.extend(geometry::zero_curve(self.window, |(x, y)| {
                (point[self.plane[0].index()], point[self.plane[1].index()]) = (x, y);
                tape.evaluate(&point, &mut workspace).value(0)
            }));
        }
        segments
    }
}
