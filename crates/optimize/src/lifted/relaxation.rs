//! Bounds from the linear relaxation of a box. Only what dual values prove is used.

use std::sync::Arc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;
use boxwood_simplex::float::Status;

use super::envelopes::Cutter;
use super::program::{Program, WarmStart, write_out};
use super::{Definition, Lifted};
use crate::geometry::{at_least, fraction, narrow};

/// The most rounds of cuts, for a box with a warm start and for one without.
const MAX_ROUNDS: [u32; 2] = [12, 40];
/// Rounds of cuts go on while one gains this share of what the bound is missing.
const GOOD_ROUND: [f64; 2] = [0.3, 0.005];
/// A tangent is added if it promises this share of what the bound is missing, and if many curves
/// together promise it.
const GOOD_TANGENT: f64 = 0.05;
/// By how much the scaled rows may be broken, if the program cannot be solved otherwise.
const TOLERANCES: [f64; 2] = [1e-7, 1e-4];
/// The most Gomory cuts in one round.
const MAX_GOMORY: usize = 20;

#[derive(Default)]
pub(crate) struct Relaxation {
    pub(super) program: Program,
    pub(super) objective: Vec<(usize, f64)>,
    /// Every column at the minimum of the relaxation; empty if that was not found.
    pub(super) values: Vec<f64>,
    /// For each column, how fast the bound would rise if it were forced towards its definition.
    pub(super) prices: Vec<f64>,
    /// For each end of each variable, how well linear programs have narrowed it.
    pub(super) records: Vec<super::tightening::Record>,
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

    /// Every column at the minimum of the last relaxation, the variables first.
    pub(crate) fn point(&self) -> Option<&[f64]> {
        Some(&*self.values).filter(|values| !values.is_empty())
    }

    /// Raises the lower end of the objective's range in `bounds`, and narrows the other columns by
    /// its upper end. Tangents at `best`, the best point so far, settle convex problems at once.
    /// `start` must come from a box of this case that holds this one, and is replaced. Returns
    /// whether the box may still hold a point.
    pub(crate) fn bound(
        &mut self,
        lifted: &Lifted,
        bounds: &mut [Interval],
        start: &mut Option<Arc<WarmStart>>,
        best: &[f64],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        self.values.clear();
        self.program.reset(lifted, bounds);
        let holds_best = best.iter().zip(&*bounds).all(|(&x, range)| range.contains(x));
        let best =
            (holds_best && !best.is_empty()).then(|| lifted.extend(best, &mut self.workspace));
        let mut cutter = self.cutter(lifted, bounds);
        cutter.add_standing_rows();
        if let Some(best) = best {
            cutter.add_tangents(&best, |_, _| true);
            cutter.add_planes(&best, |_, _| true);
        }
        if let Some(start) = start {
            self.program.resume(lifted, bounds, start);
        }
        budget.spend(8 * lifted.cost + 12 * self.program.lp.row_count() as u64)?;
        let is_first = start.is_none();
        let (mut previous, mut rounds) = (f64::NEG_INFINITY, 0);
        loop {
            let (status, rest) = self.minimize(lifted, bounds, (lifted.objective, 1.0), budget)?;
            if status != Status::Optimal {
                return Ok(!self.program.lp.proves_infeasible());
            }
            self.read_solution(lifted);
            let (value, missing) = (self.values[lifted.objective], self.missing(lifted, bounds));
            let patience = usize::from(is_first && lifted.dimension() > 20);
            let advances = missing > 0.0
                && value - previous
                    > if patience == 0 { GOOD_ROUND[0] } else { GOOD_ROUND[1] } * missing;
            (previous, rounds) = (value, rounds + 1);
            let goes_on = advances && rounds < MAX_ROUNDS[patience];
            if !(goes_on && self.separate(lifted, bounds, is_first, budget)?) {
                *start = Some(Arc::new(self.program.warm_start(lifted)));
                let lower = self.safe_lower_bound(budget)?;
                budget.spend(3 * lifted.cost)?;
                return Ok(self.apply_duals(lifted, bounds, lower, rest).is_some());
            }
        }
    }

    pub(super) fn cutter<'a>(
        &'a mut self,
        lifted: &'a Lifted,
        bounds: &'a [Interval],
    ) -> Cutter<'a> {
        Cutter::new(lifted, bounds, &mut self.program, &mut self.workspace)
    }

    /// How far the last minimum is from discarding the box, or its own size if that is less.
    pub(super) fn missing(&self, lifted: &Lifted, bounds: &[Interval]) -> f64 {
        let value = self.values[lifted.objective];
        (bounds[lifted.objective].hi() - value).min(value.abs() + 1.0)
    }

    /// Minimises a multiple of a column. Also returns what the program's objective leaves out.
    pub(super) fn minimize(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        target: (usize, f64),
        budget: &Budget,
    ) -> Result<(Status, Interval), Exhausted> {
        self.programs += 1;
        self.objective.clear();
        let rest =
            write_out(lifted, bounds, &[target], Interval::NON_POSITIVE, &mut self.objective);
        let lp = &mut self.program.lp;
        let mut status = lp.minimize(&self.objective, budget)?;
        // A program that seems infeasible, but not provably so, is as good as feasible.
        for tolerance in TOLERANCES {
            if status != Status::Infeasible || lp.proves_infeasible() {
                break;
            }
            lp.set_tolerance(tolerance);
            status = lp.minimize(&self.objective, budget)?;
        }
        Ok((status, rest))
    }

    /// The bound that the last solve proves, which must have been optimal.
    pub(super) fn safe_lower_bound(&mut self, budget: &Budget) -> Result<f64, Exhausted> {
        let lp = &mut self.program.lp;
        budget.spend(4 * lp.point().len() as u64 + lp.row_count() as u64 / 4)?;
        let lower = lp.safe_lower_bound();
        if lower.is_finite() {
            return Ok(lower);
        }
        lp.lean_on_bounds(budget)?;
        Ok(lp.safe_lower_bound())
    }

    /// A lower bound on the objective over the last relaxation, with a variable confined to `range`.
    pub(crate) fn probe(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        (variable, range): (usize, Interval),
        budget: &Budget,
    ) -> Result<f64, Exhausted> {
        self.program.lp.set_bounds(variable, range.lo(), range.hi());
        let lower = match self.minimize(lifted, bounds, (lifted.objective, 1.0), budget)? {
            (Status::Optimal, rest) => (at_least(self.safe_lower_bound(budget)?) + rest).lo(),
            _ if self.program.lp.proves_infeasible() => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        };
        self.program.lp.set_bounds(variable, bounds[variable].lo(), bounds[variable].hi());
        Ok(lower)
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

    /// Cuts off the solution, where that promises to raise the bound. Returns whether it did.
    fn separate(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        is_first: bool,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(3 * lifted.cost)?;
        let rows = self.program.lp.row_count();
        let crowd = (lifted.dimension() as f64 / 20.0).max(1.0);
        let enough = GOOD_TANGENT * self.missing(lifted, bounds) / crowd;
        let Self { program, workspace, values, prices, .. } = self;
        let mut cutter = Cutter::new(lifted, bounds, program, workspace);
        if is_first {
            let whole = (0..lifted.variable_count).filter(|&at| lifted.is_whole[at]);
            let mut open: Vec<usize> = whole.filter(|&at| fraction(values[at]) > 0.02).collect();
            open.sort_by(|&a, &b| fraction(values[b]).total_cmp(&fraction(values[a])));
            for variable in open.into_iter().take(MAX_GOMORY) {
                budget.spend(10 * lifted.dimension() as u64)?;
                _ = cutter.gomory(variable, values);
            }
        }
        // A column without a price can still keep an infeasible box alive, or hide the next price.
        let is_gross = |column: usize, excess: f64| {
            excess > 0.02 * (values[column].abs() + 1e-3)
                && excess > 0.02 * bounds[column].width().min(1.0)
        };
        let wanted = |column: usize, excess: f64| {
            excess * prices[column].abs() > enough || (crowd > 1.0 && is_gross(column, excess))
        };
        cutter.add_tangents(values, wanted);
        cutter.add_planes(values, |column, excess| {
            wanted(column, excess) || is_gross(column, excess)
        });
        cutter.multiply_rows(values);
        cutter.square_pairs(values);
        Ok(self.program.lp.row_count() > rows)
    }

    fn apply_duals(
        &self,
        lifted: &Lifted,
        bounds: &mut [Interval],
        lower: f64,
        rest: Interval,
    ) -> Option<()> {
        let objective = &mut bounds[lifted.objective];
        narrow(objective, at_least(lower) + rest)?;
        let limit = (*objective - rest).hi();
        let mut ranges = lifted.program_columns.iter().zip(self.program.lp.safe_ranges(limit));
        ranges.try_for_each(|(&column, range)| narrow(&mut bounds[column], range))
    }
}
