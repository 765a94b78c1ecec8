//! What to draw, and the choice of picture.

use boxwood::icp::SolutionOptions;
use boxwood::{Budget, Interval, Options, Problem, Sort};

use crate::scene::{Scene, View};
use crate::{draw, graph, plane, progress};

/// More boxes than this cannot be told apart.
const DEFAULT_BOXES: usize = 1000;
/// The widths of the windows that can be drawn.
const WIDTHS: std::ops::Range<f64> = 1e-100..1e100;

/// The choices for a picture.
#[derive(Clone, Debug)]
pub struct Plot {
    names: [Option<String>; 2],
    ranges: [Option<Interval>; 2],
    has_polyhedron: bool,
    solutions: SolutionOptions,
}

/// A drawing, and counts of the work behind it.
#[derive(Clone, Debug)]
pub struct Picture {
    svg: String,
    counters: Vec<(&'static str, u64)>,
}

/// Why there is no picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The choices do not fit the problem.
    #[error("{0}")]
    Choice(String),
    /// The problem is of a kind that cannot be drawn.
    #[error("cannot plot: {0}")]
    Problem(String),
}

impl Default for Plot {
    fn default() -> Self {
        let solutions = SolutionOptions::new().with_max_boxes(DEFAULT_BOXES);
        Self { names: [None, None], ranges: [None; 2], has_polyhedron: false, solutions }
    }
}

impl Plot {
    /// The first two variables, in a window around the solutions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the horizontal and the vertical variable. `None` takes the next in order.
    #[must_use]
    pub fn with_axes(self, x: Option<&str>, y: Option<&str>) -> Self {
        Self { names: [x, y].map(|name| name.map(str::to_owned)), ..self }
    }

    /// Sets the window, on which all the boxes are then spent. `None` fits it to the solutions.
    #[must_use]
    pub fn with_window(self, x: Option<Interval>, y: Option<Interval>) -> Self {
        Self { ranges: [x, y], ..self }
    }

    /// Also draws the polyhedron that encloses the solutions.
    #[must_use]
    pub fn with_polyhedron(self, has_polyhedron: bool) -> Self {
        Self { has_polyhedron, ..self }
    }

    /// Sets how finely the solutions are enclosed. The default is about 1,000 boxes.
    #[must_use]
    pub fn with_solutions(self, solutions: SolutionOptions) -> Self {
        Self { solutions, ..self }
    }

    /// Draws a problem in one variable as a graph, and any other on the plane of two variables.
    pub fn draw(
        &self,
        problem: Problem,
        options: &Options,
        budget: &Budget,
    ) -> Result<Picture, Error> {
        if self.ranges.iter().flatten().any(|range| !WIDTHS.contains(&range.width())) {
            return Err(Error::Choice("a window must be between 1e-100 and 1e100 wide".into()));
        }
        let options = &options.clone().with_solutions(self.solutions.clone().with_history(true));
        let view = View { ranges: self.ranges, options, budget };
        let scene = match self.axes(&problem)? {
            (x, Some(y)) => plane::scene(problem, [x, y], self.has_polyhedron, &view),
            (x, None) => graph::scene(problem, x, &view),
        };
        Picture::new(scene.map_err(Error::Problem)?)
    }

    /// Optimises, and draws how the bounds on the optimum close over time.
    pub fn draw_progress(
        problem: Problem,
        options: &Options,
        budget: &Budget,
    ) -> Result<Picture, Error> {
        Picture::new(progress::scene(problem, options, budget).map_err(Error::Problem)?)
    }

    /// The positions, among the problem's variables, of those to draw.
    fn axes(&self, problem: &Problem) -> Result<(usize, Option<usize>), Error> {
        let Problem { terms, variables, .. } = problem;
        let named = |name: &Option<String>| {
            let find = |name: &String| variables.iter().position(|&var| terms.name(var) == name);
            let unknown =
                |name: &String| Error::Choice(format!("the problem has no variable {name:?}"));
            name.as_ref().map(|name| find(name).ok_or_else(|| unknown(name))).transpose()
        };
        let (x, y) = (named(&self.names[0])?, named(&self.names[1])?);
        let is_free = |&place: &usize| {
            terms.sort(variables[place]) != Sort::Bool && ![x, y].contains(&Some(place))
        };
        let mut others = (0..variables.len()).filter(is_free);
        match (x.or_else(|| others.next()), y.or_else(|| others.next())) {
            (Some(x), y) if y != Some(x) => Ok((x, y)),
            _ => Err(Error::Choice(
                "a plot needs one numeric variable, or two different ones".into(),
            )),
        }
    }
}

impl Picture {
    fn new(scene: Scene) -> Result<Self, Error> {
        let svg = draw::svg(&scene).map_err(|error| Error::Problem(error.to_string()))?;
        Ok(Self { svg, counters: scene.counters })
    }

    /// A whole SVG document. The names of variables are escaped in it.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// Counters of the engine that ran.
    pub fn counters(&self) -> &[(&'static str, u64)] {
        &self.counters
    }
}
