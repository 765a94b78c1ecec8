//! The solutions on the plane of two variables.
//!
//! Boxes are projected onto the plane. Curves are cut at a solution's values of the other variables.

use boxwood::expr::tape::{Tape, Workspace};
use boxwood::expr::{Node, Terms};
use boxwood::{Budget, Division, Interval, Objective, Problem, Solver, Term, Var};

use crate::geometry::{self, GRID, Point, Rectangle};
use crate::scene::{self, Line, Scene, View};

/// Work for all the curves: about two seconds.
const CURVE_WORK: u64 = 200_000_000;
/// The parts of the window that lie on the better side of each contour. They crowd at the optimum.
const CONTOURS: [f64; 9] = [0.005, 0.02, 0.06, 0.13, 0.24, 0.38, 0.54, 0.72, 0.9];

pub(crate) fn scene(
    problem: Problem,
    axes: [usize; 2],
    has_polyhedron: bool,
    view: &View,
) -> Result<Scene, String> {
    let (variables, assertions) = (problem.variables.clone(), problem.assertions.clone());
    let (plane, solver) = (axes.map(|axis| variables[axis]), Solver::from(problem));
    let (report, solutions) = view.solve(&solver, &variables, &plane)?;
    let best = view.optimum(&solver);

    let project = |bounds: &[Interval]| axes.map(|axis| bounds[axis]);
    let boxes: Vec<_> = solutions.boxes().iter().map(|b| (b.kind(), project(b.bounds()))).collect();
    let explored: Vec<_> = solutions.explored().iter().map(|bounds| project(bounds)).collect();
    let on_plane = |point: &Vec<f64>| (point[plane[0].index()], point[plane[1].index()]);
    let optimum = best.as_ref().map(on_plane).filter(|(x, y)| x.is_finite() && y.is_finite());
    let mut shown: Vec<_> = boxes.iter().map(|&(_, rectangle)| rectangle).collect();
    shown.extend(explored.first().filter(|_| boxes.is_empty()));
    shown.extend(optimum.map(|(x, y)| [x, y].map(Interval::point)));
    let window = [0, 1].map(|axis| {
        view.ranges[axis].unwrap_or_else(|| scene::frame(shown.iter().map(|r| r[axis])))
    });

    let polygon = has_polyhedron.then(|| polygon(&solver, plane, window, view.budget));
    let terms = &mut *solver.context().terms_mut();
    let names = plane.map(|var| terms.name(var));
    let mut scene = Scene { explored, boxes, optimum, ..Scene::new(names, window, &report) };
    let point = best.or_else(|| report.model().map(|model| scene::point(terms, model)));
    let mut slice = Slice {
        plane,
        window,
        point: point.unwrap_or_else(|| vec![f64::NAN; terms.variable_count()]),
        workspace: Workspace::new(),
        budget: Budget::unlimited().with_work(CURVE_WORK),
    };
    for term in terms.reachable(&assertions) {
        if let Node::Compare(_, left, right) = terms.node(term) {
            let difference = terms.sub(left, right);
            let curve = slice.compile(terms, difference).map(|tape| slice.level(&tape, 0.0));
            scene.add(Line::Constraint, curve.unwrap_or_default());
        }
    }
    scene.add(
        Line::Contour,
        solver.objective().map_or(Vec::new(), |goal| slice.contours(terms, goal)),
    );
    let corners = polygon.unwrap_or_default();
    let next = corners.iter().cycle().skip(1);
    scene.add(Line::Polyhedron, corners.iter().zip(next).map(|(&from, &to)| [from, to]));
    Ok(scene)
}

/// The window cut by those faces of the linearisation that involve no third variable.
fn polygon(solver: &Solver, plane: [Var; 2], window: Rectangle, budget: &Budget) -> Vec<Point> {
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

/// The plane of two variables through a point.
struct Slice {
    plane: [Var; 2],
    window: Rectangle,
    point: Vec<f64>,
    workspace: Workspace,
    budget: Budget,
}

impl Slice {
    /// `None` if the term is constant on the plane, or cannot be evaluated.
    fn compile(&self, terms: &Terms, term: Term) -> Option<Tape> {
        let tape = Tape::compile(terms, &[term], Division::Undefined).ok()?;
        self.plane.iter().any(|var| tape.slots().contains(&var.index())).then_some(tape)
    }

    fn value(&mut self, tape: &Tape, (x, y): Point) -> f64 {
        (self.point[self.plane[0].index()], self.point[self.plane[1].index()]) = (x, y);
        tape.evaluate(&self.point, &mut self.workspace).value(0)
    }

    fn level(&mut self, tape: &Tape, level: f64) -> Vec<[Point; 2]> {
        if self.budget.spend(tape.cost() * (GRID * GRID) as u64).is_err() {
            return Vec::new();
        }
        geometry::zero_curve(self.window, |point| self.value(tape, point) - level)
    }

    fn contours(&mut self, terms: &mut Terms, objective: Objective) -> Vec<[Point; 2]> {
        let cost = match objective {
            Objective::Minimize(term) => term,
            Objective::Maximize(term) => terms.neg(term),
        };
        let Some(tape) = self.compile(terms, cost) else { return Vec::new() };
        let samples = geometry::grid(self.window).step_by(7).map(|point| self.value(&tape, point));
        let mut values: Vec<f64> = samples.filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        let levels =
            CONTOURS.iter().filter_map(|part| values.get((part * values.len() as f64) as usize));
        levels.flat_map(|&level| self.level(&tape, level)).collect()
    }
}
