//! The bounds of an optimisation over time.

use std::time::Instant;

use boxwood::optimize::Progress;
use boxwood::{Budget, Interval, Options, Problem, Solver};

use crate::geometry;
use crate::scene::{self, Line, Scene};

/// Steps beyond this are thinned, since they would share a pixel.
const MAX_STEPS: usize = 2000;

pub(crate) fn scene(problem: Problem, options: &Options, budget: &Budget) -> Result<Scene, String> {
    let (solver, start) = (Solver::from(problem), Instant::now());
    if solver.objective().is_none() {
        return Err("the problem has no objective".into());
    }
    let mut steps = Vec::<(f64, [f64; 2])>::new();
    let now = || start.elapsed().as_secs_f64() * 1e3;
    let record = |state: &Progress| {
        let bounds = [state.lower(), state.upper()];
        if steps.last().is_none_or(|(_, last)| *last != bounds) {
            steps.push((now(), bounds));
        }
    };
    let report = solver.check_with_progress(&[], options, record, budget);
    let mut steps: Vec<_> = steps.iter().copied().step_by(steps.len() / MAX_STEPS + 1).collect();
    let end = now().max(1e-3);
    if let Some(optimum) = report.optimum() {
        let bounds = [optimum.bounds().lo(), optimum.bounds().hi()];
        steps.extend([(end, bounds), (1.05 * end, bounds)]);
    }

    let height = scene::frame_values(steps.iter().flat_map(|&(_, bounds)| bounds));
    let window = [Interval::new(0.0, 1.05 * end), height];
    let mut scene = Scene::new(["milliseconds", "objective"], window, &report);
    for (side, line) in [Line::LowerBound, Line::UpperBound].into_iter().enumerate() {
        for pair in steps.windows(2) {
            let [from, to] = [pair[0], pair[1]].map(|(time, bounds)| (time, bounds[side]));
            let stair = [[from, (to.0, from.1)], [(to.0, from.1), to]];
            scene.add(line, stair.into_iter().filter_map(|part| geometry::visible(part, height)));
        }
    }
    Ok(scene)
}
