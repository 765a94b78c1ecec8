//! Proofs that a solution exists, from the cheapest to the dearest.
//!
//! | Test | Decides |
//! | --- | --- |
//! | Interval evaluation at a point | Inequalities with room to spare |
//! | Krawczyk's test | Equations that are independent at the solution |
//! | A change of sign across a box | One equation, even at a kink or a root of odd multiplicity |
//! | Exact evaluation at a simple rational | Touching solutions, such as `sqrt(x - 4) <= 0` |

use std::cmp::Ordering;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;
use boxwood_num::Rational;

use super::Coordinate;
use super::descent::{descend, violation};
use crate::boxes::{centre, clamp};
use crate::conjunction::Conjunction;
use crate::{System, prove_solution};

/// The search for solutions takes about one part in this many of the work.
const SHARE: u64 = 8;
/// A point this close to satisfying the rows is worth a proof.
const PROMISING: f64 = 1e-2;

#[derive(Default)]
pub(super) struct Prover {
    /// A delta solution must come closer than this. It falls as better ones are found.
    pub(super) tolerance: f64,
    pub(super) delta_solution: Option<Vec<Rational>>,
    spent: u64,
    searches: u64,
    workspace: Workspace,
}

impl Prover {
    pub(super) fn is_due(&self, total: u64) -> bool {
        self.spent * SHARE <= total
    }

    /// Orders two boxes by the violation at their centres.
    pub(super) fn compare(
        &mut self,
        system: &System,
        first: &[Interval],
        second: &[Interval],
        budget: &Budget,
    ) -> Ordering {
        budget.record(system.joint_tape().cost());
        let [first, second] = [first, second].map(|bounds| {
            let point: Vec<f64> = bounds.iter().copied().map(centre).collect();
            violation(system, &point, &mut self.workspace)
        });
        first.total_cmp(&second)
    }

    /// Looks for a solution from the box `bounds`; with every test if it `is_last` chance for the box.
    pub(super) fn search(
        &mut self,
        problem: &mut Conjunction,
        bounds: &[Interval],
        is_last: bool,
        budget: &Budget,
    ) -> Result<Option<Vec<Coordinate>>, Exhausted> {
        let start = budget.spent();
        self.searches += 1;
        let mut solution = self.search_numerically(problem, bounds, budget)?;
        if solution.is_none() && (is_last || self.searches.is_power_of_two()) {
            let point =
                problem.simplest_point(bounds).filter(|point| problem.rows_hold_at(point, budget));
            solution = point.map(|point| point.into_iter().map(Coordinate::Exact).collect());
        }
        self.spent += budget.spent() - start;
        Ok(solution)
    }

    fn search_numerically(
        &mut self,
        problem: &Conjunction,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Result<Option<Vec<Coordinate>>, Exhausted> {
        let Conjunction { system, inner, .. } = problem;
        if inner.iter().any(|range| range.is_empty()) {
            return Ok(None);
        }
        let mut point: Vec<f64> =
            bounds.iter().zip(inner).map(|(&range, &inner)| clamp(centre(range), inner)).collect();
        // A centre is often a point of symmetry, where no gradient leads anywhere. So some
        // searches start from scattered points.
        if self.searches.is_multiple_of(3) {
            let mut share = 0.0;
            for ((x, range), &inner) in point.iter_mut().zip(bounds).zip(inner) {
                if range.width().is_finite() {
                    share = ((share + self.searches as f64).sqrt() * 1e3).fract();
                    *x = clamp(range.lo() + share * range.width(), inner);
                }
            }
        }
        let distance = descend(system, &mut point, inner, &mut self.workspace, budget)?;
        if distance < self.tolerance {
            self.record_delta_solution(problem, &point);
        }
        let has_equations = system.rows().iter().any(crate::Row::is_equation);
        let mut enclosure = None;
        if distance <= PROMISING || has_equations {
            enclosure = prove_solution(system, &point, inner, budget)?;
        }
        if enclosure.is_none() && has_equations {
            budget.spend(4 * system.cost())?;
            let part: Vec<_> = bounds.iter().zip(inner).map(|(a, b)| a.intersect(*b)).collect();
            enclosure = sign_change(system, &part, &mut self.workspace, budget)?;
        }
        Ok(enclosure.map(|enclosure| coordinates(problem, &enclosure)))
    }

    /// Keeps `point` if interval evaluation confirms that it is within the tolerance.
    fn record_delta_solution(&mut self, problem: &Conjunction, point: &[f64]) {
        let enclosure = problem.system.joint_tape().enclose_point(point, &mut self.workspace);
        let excess = |(index, row): (usize, &crate::Row)| {
            let (value, hull) = (enclosure.value(index), row.target().hull());
            if !enclosure.continuity(index).is_defined() || !value.is_bounded() {
                return f64::INFINITY;
            }
            let beyond = |end: f64| (Interval::point(end) - clamp(end, hull)).mag();
            beyond(value.lo()).max(beyond(value.hi()))
        };
        let worst = problem.system.rows().iter().enumerate().map(excess).fold(0.0, f64::max);
        if worst < self.tolerance {
            let at: Vec<Interval> = point.iter().map(|&x| Interval::point(x)).collect();
            let exact = |coordinate| match coordinate {
                Coordinate::Exact(value) => Some(value),
                Coordinate::Enclosed(_) => None,
            };
            if let Some(values) = coordinates(problem, &at).into_iter().map(exact).collect() {
                (self.tolerance, self.delta_solution) = (worst, Some(values));
            }
        }
    }
}

/// A solution in `enclosure`, with exact values for its points and for the fixed variables. No row
/// mentions those, so their intervals do not matter.
fn coordinates(problem: &Conjunction, enclosure: &[Interval]) -> Vec<Coordinate> {
    let coordinate = |(&range, domain): (&Interval, &boxwood_interval::ExactInterval)| {
        let point = || Rational::from_f64(range.lo()).filter(|_| range.is_point());
        domain
            .as_point()
            .cloned()
            .or_else(point)
            .map_or(Coordinate::Enclosed(range), Coordinate::Exact)
    };
    enclosure.iter().zip(&problem.domain).map(coordinate).collect()
}

/// If the system's only equation is continuous on the box, the other rows hold there, and it has
/// opposite signs at two opposite corners, a zero lies between them. Bisection then narrows that segment.
fn sign_change(
    system: &System,
    bounds: &[Interval],
    workspace: &mut Workspace,
    budget: &Budget,
) -> Result<Option<Vec<Interval>>, Exhausted> {
    let &[index] = &system.equations()[..] else { return Ok(None) };
    let equation = &system.rows()[index];
    let mut others = system.rows().iter().filter(|row| !row.is_equation());
    if !bounds.iter().all(|range| range.is_bounded())
        || !others.all(|row| row.holds_on(bounds, workspace))
    {
        return Ok(None);
    }
    let mut enclosure = equation.tape().enclose(bounds, workspace);
    if !enclosure.continuity(0).is_continuous() {
        return Ok(None);
    }
    let mut below: Vec<f64> = bounds.iter().map(|range| range.mid()).collect();
    let mut above = below.clone();
    for (&slot, slope) in equation.tape().slots().iter().zip(enclosure.gradient(0)) {
        let ends = (bounds[slot].lo(), bounds[slot].hi());
        (below[slot], above[slot]) = if slope.mid() < 0.0 { (ends.1, ends.0) } else { ends };
    }
    let mut is_positive = |point: &[f64]| {
        let value =
            equation.tape().enclose_point(point, workspace).value(0) - equation.target().hull();
        (!value.is_empty() && !value.contains(0.0)).then_some(value.lo() > 0.0)
    };
    let (Some(first), Some(second)) = (is_positive(&below), is_positive(&above)) else {
        return Ok(None);
    };
    if first == second {
        return Ok(None);
    }
    let span = |a: &[f64], b: &[f64]| -> Vec<Interval> {
        a.iter().zip(b).map(|(&a, &b)| Interval::new(a.min(b), a.max(b))).collect()
    };
    for _ in 0..f64::MANTISSA_DIGITS {
        budget.spend(equation.tape().cost())?;
        let middle: Vec<f64> = span(&below, &above).into_iter().map(Interval::mid).collect();
        match is_positive(&middle) {
            Some(sign) if sign == first => below = middle,
            Some(_) => above = middle,
            None => break,
        }
    }
    Ok(Some(span(&below, &above)))
}
