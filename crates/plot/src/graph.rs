//! A problem in one variable, as the graph of its objective or else of each constraint's two sides'
//! difference.

use boxwood::expr::tape::{Tape, Workspace};
use boxwood::expr::{Node, Terms};
use boxwood::icp::BoxKind;
use boxwood::{Division, Interval, Objective, Problem, Solver, Term};

use crate::geometry::{self, Point};
use crate::scene::{self, Line, Scene, View};

/// The slices of the window on which the function is enclosed, and those along which it is traced.
const SLICES: usize = 80;
const STEPS: usize = 800;
/// More graphs than this cannot be told apart.
const MAX_GRAPHS: usize = 8;

pub(crate) fn scene(mut problem: Problem, axis: usize, view: &View) -> Result<Scene, String> {
    let (variables, var) = (problem.variables.clone(), problem.variables[axis]);
    let (functions, label) = match problem.objective {
        Some(Objective::Minimize(term) | Objective::Maximize(term)) => (vec![term], "objective"),
        None => (differences(&mut problem.terms, &problem.assertions), "left side - right side"),
    };
    let solver = Solver::from(problem);
    let (report, solutions) = view.solve(&solver, &variables, &[var])?;
    let best = view.optimum(&solver).map(|point| point[var.index()]).filter(|x| x.is_finite());
    let found = || solutions.boxes().iter().map(|found| (found.kind(), found.bounds()[axis]));
    let domain = solutions.explored().first().filter(|_| solutions.boxes().is_empty());
    let shown = found().map(|(_, range)| range).chain(domain.map(|bounds| bounds[axis]));
    let width = view.ranges[0].unwrap_or_else(|| {
        let frame = scene::frame(shown.chain(best.map(Interval::point)));
        // Beyond its domain an objective may do anything, which would set the scale.
        let feasible =
            found().map(|(_, range)| range).reduce(Interval::hull).filter(|_| best.is_some());
        let inside = feasible.map(|range| range.intersect(frame));
        inside.filter(|range| range.width() > 0.5 * frame.width()).unwrap_or(frame)
    });

    let terms = &*solver.context().terms();
    let tape =
        Tape::compile(terms, &functions, Division::Undefined).map_err(|error| error.to_string())?;
    let (tape, workspace) = (tape.with_slots(|_| 0), &mut Workspace::new());
    let mut value = |output, x: f64| tape.evaluate(&[x], workspace).value(output);
    let optimum = best.map(|x| (x, value(0, x)));
    let trace = |output| -> Vec<Point> {
        let places = (0..=STEPS).map(|step| geometry::along(width, step, STEPS));
        places.map(|x| (x, value(output, x))).collect()
    };
    let graphs: Vec<Vec<Point>> = (0..functions.len()).map(trace).collect();
    let height = view.ranges[1].unwrap_or_else(|| {
        let wanted = optimum.map(|(_, y)| y).or(solver.objective().is_none().then_some(0.0));
        let range = scene::frame_values(graphs.iter().flatten().map(|&(_, y)| y));
        let margin = 0.04 * range.width();
        let wanted =
            wanted.filter(|y| y.abs() < 1e90).map(|y| Interval::new(y - margin, y + margin));
        wanted.map_or(range, |wanted| range.hull(wanted))
    });

    let mut scene =
        Scene { optimum, ..Scene::new([terms.name(var), label], [width, height], &report) };
    let strip = Interval::new(height.lo(), geometry::along(height, 1, 60));
    let is_root = |kind| matches!(kind, BoxKind::Unique | BoxKind::Cluster) && best.is_none();
    scene.boxes = found()
        .map(|(kind, x)| (kind, [x, if is_root(kind) { Interval::ZERO } else { strip }]))
        .collect();
    for slice in 0..SLICES {
        let [from, to] = [slice, slice + 1].map(|end| geometry::along(width, end, SLICES));
        let x = Interval::new(from, to);
        let enclosure = tape.enclose(&[x], workspace);
        scene.enclosure.extend((0..functions.len()).map(|output| [x, enclosure.value(output)]));
    }
    scene.add(Line::Zero, geometry::visible([(width.lo(), 0.0), (width.hi(), 0.0)], height));
    for pair in graphs.iter().flat_map(|graph| graph.windows(2)) {
        // A step across the whole window is a pole.
        let is_jump = (pair[0].1 - pair[1].1).abs() > height.width() && pair[0].1 * pair[1].1 < 0.0;
        scene.add(
            Line::Function,
            geometry::visible([pair[0], pair[1]], height).filter(|_| !is_jump),
        );
    }
    Ok(scene)
}

/// For each comparison but those that only bound the variable, its left side less its right.
fn differences(terms: &mut Terms, assertions: &[Term]) -> Vec<Term> {
    let mut differences = Vec::new();
    for term in terms.reachable(assertions) {
        let Node::Compare(_, left, right) = terms.node(term) else { continue };
        let bounds = |a, b| terms.as_variable(a).is_some() && terms.free_variables(&[b]).is_empty();
        if !bounds(left, right) && !bounds(right, left) && differences.len() < MAX_GRAPHS {
            differences.push(terms.sub(left, right));
        }
    }
    differences
}
