//! Inner and boundary boxes of a region, breadth first so that the paving is even when it ends.
//!
//! With equations there are no inner boxes. Krawczyk's test then shows that some of the variables are
//! functions of the others on a box, which thus holds a piece of the curve or surface. If the variables
//! of a projection are among those others, all their values in the box extend to solutions.

use std::collections::VecDeque;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use super::answer::{BoxKind, SolutionBox, Solutions};
use super::options::SolutionOptions;
use crate::boxes::{
    are_disjoint, bisect_at, centre, geometric_split_point, is_inside, relative_width,
};
use crate::conjunction::Conjunction;
use crate::newton::{dependent_block, isolate_zero};
use crate::{Contraction, Contractor, Reasons, Sequence, Smear, prove_solution, pruner};

/// The relative width below which an interval is not split, unless the options give one.
const PRECISION: f64 = 1e-3;
/// Up to this many boxes each is searched for a first solution, and then only one in this many.
const WITNESS_PERIOD: u64 = 32;

/// The variables that equations were solved for, and a box that holds the solutions.
type Solved = (Vec<usize>, Vec<Interval>);

pub(super) struct Paver {
    problem: Conjunction,
    free: Vec<usize>,
    /// The positions of the variables to project on.
    projection: Option<Vec<usize>>,
    pruner: Sequence,
    smear: Smear,
    workspace: Workspace,
    queue: VecDeque<Vec<Interval>>,
    solutions: Solutions,
    /// The inner boxes of the projection.
    shadows: Vec<Vec<Interval>>,
}

impl Paver {
    pub(super) fn new(
        problem: Conjunction,
        start: Vec<Interval>,
        projection: Option<Vec<usize>>,
    ) -> Self {
        Self {
            free: problem.free_variables(),
            pruner: pruner::for_regions(&problem.system),
            smear: Smear::new(&problem.system),
            workspace: Workspace::new(),
            queue: VecDeque::from([start]),
            solutions: Solutions::default(),
            shadows: Vec::new(),
            problem,
            projection,
        }
    }

    pub(super) fn run(
        &mut self,
        options: &SolutionOptions,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        while let Some(mut bounds) = self.queue.pop_front() {
            let count = self.solutions.boxes.len() + self.shadows.len() + self.queue.len();
            let has_room = count + 2 <= options.max_boxes;
            let precision =
                if has_room { options.precision.unwrap_or(PRECISION) } else { f64::INFINITY };
            self.solutions.visit(&bounds, options);
            match self.process(&mut bounds, precision, budget) {
                Ok(Some((variable, cut))) => self.queue.extend(bisect_at(bounds, variable, cut)),
                Ok(None) => {}
                Err(limit) => {
                    self.queue.push_front(bounds);
                    return Err(limit);
                }
            }
        }
        Ok(())
    }

    pub(super) fn solutions(&self) -> Solutions {
        let mut solutions = self.solutions.clone();
        self.queue.iter().for_each(|bounds| solutions.push(BoxKind::Pending, bounds.clone()));
        if self.projection.is_some() {
            for found in std::mem::take(&mut solutions.boxes) {
                let mut shadow = self.shadow(&found.bounds);
                if self.trim(&mut shadow) {
                    solutions.push(found.kind, shadow);
                }
            }
            self.shadows.iter().for_each(|shadow| solutions.push(BoxKind::Inner, shadow.clone()));
            solutions.sort();
            solutions.boxes.dedup_by(|next, kept| {
                next.kind == kept.kind && is_inside(&next.bounds, &kept.bounds)
            });
        }
        solutions
    }

    /// Contracts a box, and either accounts for it or returns the variable and the point to cut it at.
    fn process(
        &mut self,
        bounds: &mut [Interval],
        precision: f64,
        budget: &Budget,
    ) -> Result<Option<(usize, f64)>, Exhausted> {
        let Conjunction { system, inner, .. } = &self.problem;
        budget.spend(20 + system.cost() + self.shadows.len() as u64 / 2)?;
        if !self.trim(bounds)
            || self.pruner.contract(bounds, &mut Reasons::new(), budget)? == Contraction::Empty
        {
            return Ok(None);
        }
        let (explored, holds) =
            (self.solutions.visits, system.holds_on(bounds, &mut self.workspace));
        if self.solutions.witness.is_none()
            && (holds || explored < WITNESS_PERIOD || explored.is_multiple_of(WITNESS_PERIOD))
        {
            let guess: Vec<f64> = bounds.iter().copied().map(centre).collect();
            self.solutions.witness = prove_solution(system, &guess, inner, budget)?;
        }
        if self.projection.is_some() {
            if self.extends_to_solutions(bounds, budget)? {
                self.shadows.push(self.shadow(bounds));
                return Ok(None);
            }
        } else if holds {
            self.push_inner(bounds.to_vec());
            return Ok(None);
        }
        let wide = self.free.iter().copied().filter(|&at| relative_width(bounds[at]) > precision);
        let variable = self.smear.choose(wide, bounds, budget);
        let cut = variable.and_then(|at| Some((at, geometric_split_point(bounds[at], 1.0)?)));
        if cut.is_none() {
            let piece = if self.projection.is_none() { self.piece(bounds, budget)? } else { None };
            self.solutions.boxes.push(
                piece.unwrap_or_else(|| SolutionBox::new(BoxKind::Boundary, bounds.to_vec())),
            );
        }
        Ok(cut)
    }

    /// A box that holds all solutions in `bounds`, and exactly one for each value of its parameters.
    fn piece(
        &mut self,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Result<Option<SolutionBox>, Exhausted> {
        if self.problem.system.equations().is_empty() {
            return Ok(None);
        }
        let Some((dependent, enclosure)) =
            self.solve_for(&self.free.clone(), bounds, false, budget)?
        else {
            return Ok(None);
        };
        let parameters = self.free.iter().copied().filter(|at| !dependent.contains(at)).collect();
        let mut piece = SolutionBox::new(BoxKind::Boundary, enclosure);
        piece.parameters = Some(parameters);
        Ok(Some(piece))
    }

    /// Whether every point of the projection of `bounds` is that of a solution.
    fn extends_to_solutions(
        &mut self,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let chosen = self.projection.as_deref().unwrap_or_default();
        let hidden: Vec<usize> =
            self.free.iter().copied().filter(|at| !chosen.contains(at)).collect();
        Ok(self.solve_for(&hidden, bounds, true, budget)?.is_some())
    }

    /// Solves the equations for some of `candidates`, for all values in `bounds` of the other variables.
    /// With `is_centred`, the candidates that are not needed keep just their central values. Returns the
    /// variables solved for, and a box in the domain on which the other rows hold.
    fn solve_for(
        &mut self,
        candidates: &[usize],
        bounds: &[Interval],
        is_centred: bool,
        budget: &Budget,
    ) -> Result<Option<Solved>, Exhausted> {
        let Conjunction { system, inner, .. } = &self.problem;
        let point: Vec<f64> = bounds.iter().copied().map(centre).collect();
        let mut weight = vec![0.0; bounds.len()];
        candidates.iter().for_each(|&at| weight[at] = 1.0);
        let Some(block) = dependent_block(system, &point, &weight, budget)? else {
            return Ok(None);
        };
        let mut start = bounds.to_vec();
        if is_centred {
            candidates.iter().for_each(|&at| start[at] = Interval::point(point[at]));
        }
        let zero = isolate_zero(system, std::slice::from_ref(&block), &start, budget)?;
        let found = zero.map(|zero| zero.enclosure).filter(|found| {
            let mut others = system.rows().iter().filter(|row| !row.is_equation());
            is_inside(found, inner) && others.all(|row| row.holds_on(found, &mut self.workspace))
        });
        if self.solutions.witness.is_none()
            && let Some(found) = &found
        {
            let guess: Vec<f64> = found.iter().copied().map(centre).collect();
            self.solutions.witness = prove_solution(system, &guess, inner, budget)?;
        }
        Ok(found.map(|found| (block.variables, found)))
    }

    /// The box with the whole line for each variable that is projected away.
    fn shadow(&self, bounds: &[Interval]) -> Vec<Interval> {
        let mut shadow = vec![Interval::ENTIRE; bounds.len()];
        self.projection.iter().flatten().for_each(|&at| shadow[at] = bounds[at]);
        shadow
    }

    /// Cuts off the sides of a box that inner boxes of the projection cover. False if nothing is left.
    fn trim(&self, bounds: &mut [Interval]) -> bool {
        for shadow in &self.shadows {
            if are_disjoint(bounds, shadow) {
                continue;
            }
            let mut uncovered = (0..bounds.len()).filter(|&at| !bounds[at].is_subset(shadow[at]));
            match (uncovered.next(), uncovered.next()) {
                (None, _) => return false,
                (Some(at), None) if shadow[at].lo() <= bounds[at].lo() => {
                    bounds[at] = Interval::new(shadow[at].hi(), bounds[at].hi());
                }
                (Some(at), None) if shadow[at].hi() >= bounds[at].hi() => {
                    bounds[at] = Interval::new(bounds[at].lo(), shadow[at].lo());
                }
                _ => {}
            }
        }
        true
    }

    /// Records a box on which the rows hold. Where a bound is strict or not a float, the box sticks
    /// out of the domain by one float, and that sliver is only a boundary box.
    fn push_inner(&mut self, mut bounds: Vec<Interval>) {
        for &variable in &self.free {
            let range = bounds[variable];
            let kept = range.intersect(self.problem.inner[variable]);
            if kept.is_empty() {
                return self.solutions.push(BoxKind::Boundary, bounds);
            }
            for (lo, hi) in [(range.lo(), kept.lo()), (kept.hi(), range.hi())] {
                if lo < hi {
                    bounds[variable] = Interval::new(lo, hi);
                    self.solutions.push(BoxKind::Boundary, bounds.clone());
                }
            }
            bounds[variable] = kept;
        }
        self.solutions.push(BoxKind::Inner, bounds);
    }
}
