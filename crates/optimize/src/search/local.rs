//! Running the local solvers, and proving what they find.

use std::sync::Arc;

use boxwood_budget::Exhausted;
use boxwood_icp::internal::lock;
use boxwood_interval::Interval;

use super::BranchAndBound;
use crate::Technique;
use crate::case::Case;
use crate::existence::{Equations, Held, hold_at_bounds};
use crate::geometry::{clamp, fraction, narrow};
use crate::lifted::{Lifted, Multipliers};
use crate::local::{Aim, InteriorPoint, Local, MAX_DIMENSION, NARROW};

/// From this many variables on, the interior-point method comes first. Below, it takes every fourth turn.
pub(super) const SPARSE_FROM: usize = 10;
/// Up to this many, the dense method takes every third turn.
const DENSE_UP_TO: usize = 40;
/// How far inside its constraints a point is moved, in rounding errors, until a proof succeeds.
pub(super) const MARGINS: [f64; 3] = [2.0, 100.0, 1e5];
/// A variable within this relative distance of a bound is taken to be there.
const AT_BOUND: f64 = 1e-7;
/// Relative distances within which simple rationals are tried.
pub(super) const ROUNDINGS: [f64; 3] = [1e-4, 1e-7, 1e-11];

impl BranchAndBound<'_> {
    pub(super) fn search_locally(
        &mut self,
        case: &Arc<Case>,
        start: &[f64],
    ) -> Result<(), Exhausted> {
        if !self.options.uses(Technique::LocalSearch) {
            return Ok(());
        }
        self.statistics.local_searches += 1;
        let (before, turn) = (self.work(), self.statistics.local_searches);
        let is_dense = match start.len() {
            ..SPARSE_FROM => !turn.is_multiple_of(4),
            size => size <= DENSE_UP_TO && turn % 3 == 2,
        };
        let result = match &case.lifted {
            Some(lifted) if !is_dense => self.search_interior(case, lifted, start),
            _ if start.len() > MAX_DIMENSION => Ok(()),
            _ => {
                let mut local = Local::new(self.goal, case, start);
                local.descend(self.incumbent.upper(), self.incumbent.accuracy(), self.budget)?;
                self.prove_near(case, &mut local)
            }
        };
        self.local_work += self.work() - before;
        result
    }

    fn search_interior(
        &mut self,
        case: &Arc<Case>,
        lifted: &Lifted,
        start: &[f64],
    ) -> Result<(), Exhausted> {
        let Some(bounds) = self.round_and_propagate(case, lifted, start)? else { return Ok(()) };
        let mut method = match self.interior_point.take() {
            Some((last, method)) if Arc::ptr_eq(&last, case) => method,
            _ => InteriorPoint::new(lifted, start, self.budget)?,
        };
        let barrier = if self.statistics.local_searches % 2 == 1 { 0.1 } else { 1e-3 };
        let aim = Aim {
            rival: self.incumbent.upper(),
            accuracy: self.incumbent.accuracy(),
            barrier,
            uses_tolerance: false,
            restores_first: self.statistics.local_searches % 4 < 2,
        };
        let start = &scatter(start, &bounds, self.statistics.local_searches);
        let found = method.minimize(lifted, &bounds, start, aim, self.budget)?;
        // What the objective can gain from the tolerance of the equations.
        let slack = |found: &Multipliers| -> f64 {
            let widths = lifted.rows().iter().map(|row| row.1.width()).zip(&found.rows);
            widths
                .filter(|pair| (1e-12..NARROW).contains(&pair.0))
                .map(|(width, y)| width * y.abs() / 2.0)
                .sum()
        };
        let is_better = |found: &Multipliers| {
            let hope = Some(slack(found)).filter(|&gain| gain > 0.2 * aim.accuracy).unwrap_or(0.0);
            found.values[lifted.objective()] - 0.5 * hope < self.incumbent.threshold()
        };
        if let Some(found) = found.filter(is_better) {
            let mut point = found.values[..start.len()].to_vec();
            let mut is_proved = self.prove_point(case, &point)?;
            // So small a gain matters only once the bounds are close.
            let value = found.values[lifted.objective()];
            let is_due = value - self.lower() < 0.02 * value.abs().max(1.0)
                || self.statistics.local_searches % 3 == 2;
            let gains = is_due && slack(&found) > 0.2 * self.incumbent.accuracy();
            let aim = Aim { barrier: 1e-5, rival: f64::INFINITY, restores_first: true, ..aim };
            if (gains || (!is_proved && slack(&found) > 0.0))
                && let Some(again) = method.minimize(
                    lifted,
                    &bounds,
                    &point,
                    Aim { uses_tolerance: true, ..aim },
                    self.budget,
                )?
            {
                is_proved |= self.prove_point(case, &again.values[..start.len()])?;
            }
            // Constraints may leave no room inside. With the variables at a bound fixed, they often do.
            if !is_proved
                && let Some(face) = self.face_of(case, lifted, bounds, &point)?
                && let Some(again) = method.minimize(lifted, &face, &point, aim, self.budget)?
            {
                point.copy_from_slice(&again.values[..start.len()]);
                is_proved = self.prove_point(case, &point)?;
            }
            if !is_proved && point.len() <= MAX_DIMENSION {
                self.prove_near(case, &mut Local::new(self.goal, case, &point))?;
            }
            self.multipliers = Some((case.clone(), found));
        }
        self.interior_point = Some((case.clone(), method));
        Ok(())
    }

    fn prove_point(&mut self, case: &Case, point: &[f64]) -> Result<bool, Exhausted> {
        self.budget.spend(2 * self.goal.checker.cost())?;
        Ok(self.incumbent.offer_point(self.goal, point) || self.prove_equations(case, point)?)
    }

    /// The part of a box where the variables that are almost at an end of their domains are there.
    fn face_of(
        &mut self,
        case: &Case,
        lifted: &Lifted,
        mut bounds: Vec<Interval>,
        point: &[f64],
    ) -> Result<Option<Vec<Interval>>, Exhausted> {
        let mut has_shrunk = false;
        for ((range, domain), &x) in bounds.iter_mut().zip(&case.inner_domains).zip(point) {
            let is_near = |end: &f64| (end - x).abs() <= 10.0 * AT_BOUND * x.abs().max(1.0);
            if let Some(end) = [domain.lo(), domain.hi()].into_iter().find(is_near) {
                has_shrunk |= !range.is_point();
                *range = Interval::point(end);
            }
        }
        let is_alive = has_shrunk && self.propagator.run(lifted, &mut bounds, self.budget)?;
        Ok(is_alive.then_some(bounds))
    }

    /// The box that is left once the discrete variables are fixed near `start`, the most nearly
    /// whole ones first. `None` if it is empty.
    fn round_and_propagate(
        &mut self,
        case: &Case,
        lifted: &Lifted,
        start: &[f64],
    ) -> Result<Option<Vec<Interval>>, Exhausted> {
        let mut bounds = case.bounds.clone();
        let mut discrete: Vec<usize> =
            (0..start.len()).filter(|&at| self.goal.is_discrete(at)).collect();
        let distance = |at: usize| fraction(start[at]);
        discrete.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        for (rank, &at) in discrete.iter().enumerate() {
            let value = clamp(start[at], bounds[at].integers()).round();
            if narrow(&mut bounds[at], Interval::point(value)).is_none() {
                return Ok(None);
            }
            let is_due = discrete.get(rank + 1).is_none_or(|&next| distance(next) > 0.01);
            if is_due && !self.propagator.run(lifted, &mut bounds, self.budget)? {
                return Ok(None);
            }
        }
        for (range, &domain) in bounds.iter_mut().zip(&case.inner_domains) {
            *range =
                Some(range.intersect(domain)).filter(|both| !both.is_empty()).unwrap_or(domain);
        }
        Ok(Some(bounds))
    }

    fn prove_near(&mut self, case: &Case, local: &mut Local<'_>) -> Result<(), Exhausted> {
        for margin in MARGINS {
            let is_close = local.move_inside(margin, self.budget)?;
            if !(is_close && local.objective() < self.incumbent.threshold()) {
                return Ok(());
            }
            if self.incumbent.offer_point(self.goal, local.point())
                || self.prove_equations(case, local.point())?
            {
                return Ok(());
            }
        }
        let Self { incumbent, goal, budget, .. } = self;
        for tolerance in ROUNDINGS {
            incumbent.offer_rounded(goal, &case.domains, local.point(), tolerance, budget)?;
        }
        Ok(())
    }

    /// Whether a solution of the case's equations near `point` is proved feasible. If they resist
    /// as they are, the variables that sit at a bound are held there, which often simplifies them.
    /// Last, enough variables are held to make them linear.
    fn prove_equations(&mut self, case: &Case, point: &[f64]) -> Result<bool, Exhausted> {
        if !case.has_equation() {
            return Ok(false);
        }
        if case.equations.get().is_none() {
            _ = case.equations.set(self.simplify_equations(case, vec![None; point.len()], None)?);
        }
        let Some(Some(equations)) = case.equations.get() else { return Ok(false) };
        let mut solution = equations.solve(self.goal, case, point, self.budget)?;
        for linear_near in [None, Some(point)] {
            if solution.is_none()
                && let Some(held) = hold_at_bounds(self.goal, case, point, AT_BOUND)
                && (held.iter().any(Option::is_some) || linear_near.is_some())
                && let Some(equations) = self.simplify_equations(case, held, linear_near)?
            {
                solution = equations.solve(self.goal, case, point, self.budget)?;
            }
        }
        Ok(solution.map(|solution| self.incumbent.offer_solution(self.goal, solution)).is_some())
    }

    fn simplify_equations(
        &self,
        case: &Case,
        held: Held,
        linear_near: Option<&[f64]>,
    ) -> Result<Option<Equations>, Exhausted> {
        let mut goal = lock(self.arena);
        let mark = goal.terms.mark();
        let equations = Equations::new(&mut goal, case, held, linear_near, self.budget);
        goal.terms.truncate(mark);
        equations
    }
}

/// Moves each coordinate by a different amount, since starts often lie on a plane of symmetry that
/// Newton's method cannot leave. On every third turn it moves far.
fn scatter(start: &[f64], bounds: &[Interval], turn: u64) -> Vec<f64> {
    let share = if turn.is_multiple_of(3) { 0.3 } else { 0.01 };
    let moved = |(at, (&x, &range)): (usize, (&f64, &Interval))| {
        let phase = ((at * at) as f64 * 0.618_033_988_75
            + (at as f64 + 1.0) * turn as f64 * 0.414_213_562)
            .fract();
        let step = share * (2.0 * phase - 1.0) * range.width().min(10.0 * x.abs().max(0.3));
        if range.contains(x + step) { x + step } else { x - step }
    };
    start.iter().zip(bounds).enumerate().map(moved).collect()
}
