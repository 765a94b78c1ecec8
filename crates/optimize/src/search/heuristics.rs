//! Turning promising points into proved ones, with a bounded share of the work.

use boxwood_budget::Exhausted;
use boxwood_icp::internal::lock;

use super::Search;
use super::frontier::Node;
use crate::Technique;
use crate::case::Case;
use crate::existence::{Equations, Held, hold_at_bounds};
use crate::geometry::{centre, clamp};
use crate::local::{Local, MAX_DIMENSION};

/// The share of all work that local search may take.
const SHARE: f64 = 0.08;
/// Its share while there is no point, or from a point that has just improved on the best.
const EAGER_SHARE: f64 = 0.4;
/// How far inside its constraints a point is moved, in rounding errors, until a proof succeeds.
const MARGINS: [f64; 3] = [2.0, 100.0, 1e5];
/// A variable within this relative distance of a bound is taken to be there.
const AT_BOUND: f64 = 1e-7;
/// Relative distances within which simple rationals are tried.
const ROUNDINGS: [f64; 3] = [1e-4, 1e-7, 1e-11];

impl Search<'_> {
    /// Tries a point of the box as it is, and as a start for local search if that has work left.
    pub(super) fn try_point(&mut self, node: &Node, point: &[f64]) -> Result<(), Exhausted> {
        let case = &node.case;
        self.budget.spend(20 + 2 * self.goal.checker.cost())?;
        let inside: Vec<f64> =
            point.iter().zip(&case.inner_domains).map(|(&x, &d)| clamp(x, d)).collect();
        let value = case.objective_tape.evaluate(&inside, &mut self.workspace).value(0);
        let improved =
            value < self.incumbent.threshold() && self.incumbent.offer_point(self.goal, &inside);
        let share = if self.incumbent.exists() && !improved { SHARE } else { EAGER_SHARE };
        if self.local_work as f64 > share * self.work() as f64 {
            return Ok(());
        }
        // A relaxation's point is often on the edge of a function's domain.
        let nudge = |(&x, &range): (&f64, _)| x + 1e-3 * (centre(range) - x).clamp(-1.0, 1.0);
        let start = if value.is_finite() {
            inside
        } else {
            point.iter().zip(&node.bounds).map(nudge).collect()
        };
        self.search_locally(case, &start)
    }

    pub(super) fn search_locally(&mut self, case: &Case, start: &[f64]) -> Result<(), Exhausted> {
        if !self.options.uses(Technique::LocalSearch) || start.len() > MAX_DIMENSION {
            return Ok(());
        }
        self.statistics.local_searches += 1;
        let before = self.work();
        let mut local = Local::new(self.goal, case, start);
        local.descend(self.incumbent.upper(), self.budget)?;
        let result = self.prove_near(case, &mut local);
        self.local_work += self.work() - before;
        result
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
    fn prove_equations(&mut self, case: &Case, point: &[f64]) -> Result<bool, Exhausted> {
        if !case.has_equation() {
            return Ok(false);
        }
        if case.equations.get().is_none() {
            _ = case.equations.set(self.simplify_equations(case, vec![None; point.len()])?);
        }
        let Some(Some(equations)) = case.equations.get() else { return Ok(false) };
        let mut solution = equations.solve(self.goal, case, point, self.budget)?;
        if solution.is_none()
            && let Some(held) = hold_at_bounds(self.goal, case, point, AT_BOUND)
            && held.iter().any(Option::is_some)
            && let Some(equations) = self.simplify_equations(case, held)?
        {
            solution = equations.solve(self.goal, case, point, self.budget)?;
        }
        Ok(solution.map(|solution| self.incumbent.offer_solution(self.goal, solution)).is_some())
    }

    fn simplify_equations(&self, case: &Case, held: Held) -> Result<Option<Equations>, Exhausted> {
        let mut goal = lock(self.arena);
        let mark = goal.terms.mark();
        let equations = Equations::new(&mut goal, case, held, self.budget);
        goal.terms.truncate(mark);
        equations
    }

    /// Searches from the caller's guess, if there is one.
    pub(super) fn try_guess(&mut self, node: &Node) -> Result<(), Exhausted> {
        let mut point: Vec<f64> = node.case.inner_domains.iter().map(|&d| clamp(0.0, d)).collect();
        for &(variable, value) in &self.options.guess {
            if let Ok(at) = self.goal.variables.binary_search(&variable) {
                point[at] = value;
            }
        }
        if self.options.guess.is_empty() { Ok(()) } else { self.try_point(node, &point) }
    }

    /// A small point that satisfies the plain comparisons, or comes close.
    pub(super) fn point_near_origin(&self) -> Result<Vec<f64>, Exhausted> {
        let origin = vec![0.0; self.goal.variables.len()];
        let Some(root) = self.root.as_ref().filter(|_| origin.len() <= MAX_DIMENSION) else {
            return Ok(origin);
        };
        let mut local = Local::new(self.goal, root, &origin);
        local.move_inside(MARGINS[0], self.budget)?;
        Ok(local.point().to_vec())
    }

    /// Replaces the best point by simple rationals, if those are no worse.
    pub(super) fn round_best_point(&mut self) -> Result<(), Exhausted> {
        let Some(root) = self.root.as_ref().filter(|_| self.incumbent.exists()) else {
            return Ok(());
        };
        let point = self.incumbent.point().to_vec();
        for tolerance in ROUNDINGS {
            self.incumbent.offer_rounded(
                self.goal,
                &root.domains,
                &point,
                tolerance,
                self.budget,
            )?;
            if self.incumbent.point() != point {
                break;
            }
        }
        Ok(())
    }
}
