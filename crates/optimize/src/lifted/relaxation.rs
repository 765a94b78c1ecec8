//! Bounds from the linear relaxation of a box. Only what dual values prove is used.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;
use boxwood_simplex::float::Status;

use super::cuts::{Cutter, Program, write_out};
use super::{Definition, Lifted};
use crate::geometry::{at_least, at_most, extent, narrow, reduction};

const MAX_ROUNDS: u32 = 12;
/// Rounds of tangents go on while one gains this share of what the bound is missing.
const GOOD_ROUND: f64 = 0.3;
/// A tangent is added if it promises this share of what the bound is missing.
const GOOD_TANGENT: f64 = 0.05;
/// An end of a range is not worth a program if it cannot move by this share.
const GOOD_REDUCTION: f64 = 0.1;

#[derive(Default)]
pub(crate) struct Relaxation {
    pub(super) program: Program,
    pub(super) objective: Vec<(usize, f64)>,
    /// Every column at the minimum of the relaxation; empty if that was not found.
    pub(super) values: Vec<f64>,
    /// For each column, how fast the bound would rise if it were forced towards its definition.
    pub(super) prices: Vec<f64>,
    pub(super) workspace: Workspace,
    programs: u64,
}

impl Relaxation {
    pub(crate) fn programs(&self) -> u64 {
        self.programs
    }

    pub(crate) fn pivots(&self) -> u64 {
        self.program.lp.pivots()
    }

    /// The variables at the minimum of the last relaxation.
    pub(crate) fn point(&self, lifted: &Lifted) -> Option<&[f64]> {
        self.values.get(..lifted.variable_count).filter(|_| !self.values.is_empty())
    }

    /// Raises the lower end of the objective's range in `bounds`, and narrows the other columns by
    /// its upper end. Tangents at `best`, the best point so far, settle convex problems at once.
    /// Returns whether the box may still hold a point.
    pub(crate) fn bound(
        &mut self,
        lifted: &Lifted,
        bounds: &mut [Interval],
        best: &[f64],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        self.values.clear();
        let mut cutter = Cutter { lifted, bounds, program: &mut self.program };
        cutter.start();
        if !best.is_empty() && best.iter().zip(&*bounds).all(|(&x, range)| range.contains(x)) {
            cutter.add_tangents(&lifted.extend(best, &mut self.workspace), |_, _| true);
        }
        budget.spend(8 * lifted.cost + 5 * self.program.lp.row_count() as u64)?;
        let (mut previous, mut rounds) = (f64::NEG_INFINITY, 0);
        loop {
            let (status, rest) = self.minimize(lifted, bounds, (lifted.objective, 1.0), budget)?;
            if status != Status::Optimal {
                return Ok(!self.program.lp.proves_infeasible());
            }
            self.read_solution(lifted);
            let (value, missing) = (self.values[lifted.objective], self.missing(lifted, bounds));
            let advances = missing > 0.0 && value - previous > GOOD_ROUND * missing;
            (previous, rounds) = (value, rounds + 1);
            if !(advances && rounds < MAX_ROUNDS && self.separate(lifted, bounds, budget)?) {
                budget.spend(3 * lifted.cost)?;
                return Ok(self.apply_duals(lifted, bounds, rest).is_some());
            }
        }
    }

    /// How far the last minimum is from discarding the box, or its own size if that is less.
    pub(super) fn missing(&self, lifted: &Lifted, bounds: &[Interval]) -> f64 {
        let value = self.values[lifted.objective];
        (bounds[lifted.objective].hi() - value).min(value.abs() + 1.0)
    }

    /// Minimises a multiple of a column. Also returns what the program's objective leaves out.
    fn minimize(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        target: (usize, f64),
        budget: &Budget,
    ) -> Result<(Status, Interval), Exhausted> {
        self.programs += 1;
        self.objective.clear();
        let rest = write_out(lifted, bounds, &[target], &mut self.objective);
        Ok((self.program.lp.minimize(&self.objective, budget)?, rest))
    }

    fn read_solution(&mut self, lifted: &Lifted) {
        let point = self.program.lp.point();
        self.values.clear();
        for (column, definition) in lifted.definitions.iter().enumerate() {
            let value = match definition {
                Definition::Sum(sum) => {
                    let terms = sum.terms.iter().map(|&(j, c)| c.lo() * self.values[j]);
                    sum.constant.lo() + terms.sum::<f64>()
                }
                _ => point.get(lifted.places[column]).copied().unwrap_or(0.0),
            };
            self.values.push(value);
        }
        self.read_prices(lifted);
    }

    /// Cuts off the solution by tangents, where that promises to raise the bound.
    /// Returns whether there were any.
    fn separate(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(2 * lifted.cost)?;
        let rows = self.program.lp.row_count();
        let enough = GOOD_TANGENT * self.missing(lifted, bounds);
        let wanted = |column: usize, excess: f64| excess * self.prices[column].abs() > enough;
        Cutter { lifted, bounds, program: &mut self.program }.add_tangents(&self.values, wanted);
        Ok(self.program.lp.row_count() > rows)
    }

    fn apply_duals(&self, lifted: &Lifted, bounds: &mut [Interval], rest: Interval) -> Option<()> {
        let lp = &self.program.lp;
        let objective = &mut bounds[lifted.objective];
        narrow(objective, at_least(lp.safe_lower_bound()) + rest)?;
        let limit = (*objective - rest).hi();
        let mut ranges = lifted.program_columns.iter().zip(lp.safe_ranges(limit));
        ranges.try_for_each(|(&column, range)| narrow(&mut bounds[column], range))
    }

    /// Minimises and maximises variables over the last relaxation, below the objective's upper end.
    /// Returns the mean share of their ranges that they lost, or `None` if nothing is left.
    pub(crate) fn reduce_ranges(
        &mut self,
        lifted: &Lifted,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Option<f64>, Exhausted> {
        let cutoff = at_most(bounds[lifted.objective].hi());
        let mut cutter = Cutter { lifted, bounds, program: &mut self.program };
        cutter.add(None, &[(lifted.objective, 1.0)], cutoff);
        let variables = lifted.nonlinear_variables.iter();
        let mut ends: Vec<(usize, f64)> = variables.flat_map(|&v| [(v, 1.0), (v, -1.0)]).collect();
        let mut lost = 0.0;
        while let Some((variable, sign)) = self.next_end(&mut ends, bounds) {
            let status = self.minimize(lifted, bounds, (variable, sign), budget)?.0;
            budget.spend(2 * lifted.cost)?;
            let (lp, old) = (&mut self.program.lp, bounds[variable]);
            match status {
                Status::Optimal => {}
                Status::Unbounded => continue,
                _ => return Ok(Some(0.0).filter(|_| !lp.proves_infeasible())),
            }
            if narrow(&mut bounds[variable], at_least(lp.safe_lower_bound()) * sign).is_none() {
                return Ok(None);
            }
            lp.set_bounds(variable, bounds[variable].lo(), bounds[variable].hi());
            lost += reduction(old, bounds[variable]);
        }
        Ok(Some(lost / lifted.nonlinear_variables.len().max(1) as f64))
    }

    /// An end cannot move past a solution of the relaxation, so those near the last one are dropped.
    fn next_end(&self, ends: &mut Vec<(usize, f64)>, bounds: &[Interval]) -> Option<(usize, f64)> {
        let point = self.program.lp.point();
        ends.retain(|&(variable, sign)| {
            let range = bounds[variable];
            let end = if sign > 0.0 { range.lo() } else { range.hi() };
            end.is_infinite()
                || (point[variable] - end).abs() > GOOD_REDUCTION * extent(range).min(1e8)
        });
        ends.pop()
    }
}
