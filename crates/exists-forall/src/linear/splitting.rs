//! Hladík and Ratschan's method: interval linear programming with informed splitting.
//!
//! On a box, interval evaluation turns an inequality into one with interval coefficients. It holds
//! for all of them exactly if it does after the transformation of Rohn and Kreslová: write
//! `x = x⁺ - x⁻` with both parts non-negative, and give `x⁺` the upper ends and `x⁻` the lower.
//! The program minimises the largest residual of these rows. While that is positive, its solution
//! tells which boxes to split, and which coefficient the split should narrow.
//!
//! A box on which the guard is true is dropped. On one where it stays undecided the inequality is
//! required all the same, which is sound and lets the method end. The witness is checked on every
//! box in outward-rounded arithmetic, so nothing rests on the program.

use boxwood_budget::Exhausted;
use boxwood_expr::tape::Tape;
use boxwood_expr::{Division, Rational};
use boxwood_interval::Interval;
use rustc_hash::FxHashMap;

use super::program::Program;
use super::samples::Sampler;
use super::system::System;
use super::witness::{shorten, to_floats};
use crate::Method;
use crate::region::{Position, can_split, enclose};
use crate::session::Session;

/// The paper's ε: a coefficient matters a little even if its unknown is zero for now.
const EPSILON: f64 = 0.001;
/// What each split since a variable's last adds to its score, as a share of the coefficient's width.
const AGEING: f64 = 0.05;
/// A residual of this share of the worst counts as equal to it.
const TIE: f64 = 1.0 - 1e-6;
/// The number of boxes at which samples are first asked whether there is a solution at all.
const FIRST_DOUBT: usize = 256;
/// They get the work done so far, divided by this.
const DOUBT_DIVISOR: u64 = 16;

/// A box of one condition.
struct Cell {
    condition: usize,
    bounds: Vec<Interval>,
    /// For each variable, the splits since it was last split.
    ages: Vec<u32>,
    /// Grows with the time of its creation.
    serial: u64,
    position: Position,
    /// The coefficients and their row, unless one is undefined or unbounded somewhere.
    row: Option<(Vec<Interval>, usize)>,
}

/// A witness that holds on every condition; `None` once splitting is seen not to lead to one.
pub(crate) fn solve(
    session: &mut Session,
    system: &System,
) -> Result<Option<Vec<Rational>>, Exhausted> {
    if !system.conditions.iter().all(|condition| condition.region.is_bounded()) {
        return Ok(None);
    }
    let mut cover = Cover::new(session, system)?;
    let (mut sampler, mut next_doubt) = (None, FIRST_DOUBT);
    while let Some(values) = cover.minimize_residual(session)? {
        let chosen = cover.choose_cells(session, &values)?;
        if chosen.is_empty() {
            return Ok(cover.witness(session, &values));
        }
        if cover.cells.len() >= next_doubt {
            next_doubt *= 2;
            let sampler = sampler.get_or_insert_with(|| Sampler::new(session, system));
            if !sampler.keeps_margin(session, session.spent() / DOUBT_DIVISOR)? {
                break;
            }
        }
        session.statistics.rounds += 1;
        // From the back, so that removing a cell moves none that is still to be split.
        for &index in chosen.iter().rev() {
            if !cover.split(session, index, &values)? {
                return Ok(None);
            }
        }
    }
    Ok(None)
}

/// Boxes that cover every region, and their program in `x⁺`, `x⁻` and the residual.
struct Cover<'a> {
    system: &'a System,
    cells: Vec<Cell>,
    program: Program,
    /// Tapes for trial splits, by form and coefficient.
    tapes: FxHashMap<(usize, usize), Tape>,
}

impl<'a> Cover<'a> {
    fn new(session: &mut Session, system: &'a System) -> Result<Self, Exhausted> {
        let count = system.unknowns.len();
        let mut columns = vec![Interval::NON_NEGATIVE; 2 * count];
        // Any negative residual will do, and a floor keeps the program bounded.
        columns.push(Interval::new(-1.0, f64::INFINITY));
        let mut program = Program::new(columns);
        for row in system.equalities.rows() {
            let row = to_floats(row);
            let entries = row[..count].iter().copied().chain(row[..count].iter().map(|a| -a));
            program.add_row(entries.collect(), Interval::point(-row[count]));
        }
        let mut cover = Self { system, cells: Vec::new(), program, tapes: FxHashMap::default() };
        for (index, condition) in system.conditions.iter().enumerate() {
            let bounds = condition.region.hull.clone();
            cover.add(session, index, vec![0; bounds.len()], bounds)?;
        }
        Ok(cover)
    }

    fn add(
        &mut self,
        session: &mut Session,
        condition: usize,
        ages: Vec<u32>,
        bounds: Vec<Interval>,
    ) -> Result<(), Exhausted> {
        let (form, region) =
            (self.system.form_of(condition), &self.system.conditions[condition].region);
        session.budget.spend(40 + form.coefficient_tape.cost() + region.cost())?;
        session.statistics.boxes += 1;
        let position = region.position(&bounds, &mut session.workspace);
        if position == Position::Excused {
            return Ok(());
        }
        let row = form.enclose(&bounds, &mut session.workspace).map(|coefficients| {
            let (constant, slopes) = coefficients.split_last().expect("the constant comes last");
            let entries = slopes.iter().map(|p| p.hi()).chain(slopes.iter().map(|p| -p.lo()));
            let range = Interval::new(f64::NEG_INFINITY, -constant.hi());
            let row = self.program.add_row(entries.chain([-1.0]).collect(), range);
            (coefficients, row)
        });
        self.cells.push(Cell {
            condition,
            bounds,
            ages,
            serial: session.statistics.boxes,
            position,
            row,
        });
        Ok(())
    }

    fn minimize_residual(&mut self, session: &mut Session) -> Result<Option<Vec<f64>>, Exhausted> {
        let count = self.system.unknowns.len();
        let is_solved = self.program.minimize(session, 2 * count, 1.0)?;
        let point = self.program.point();
        Ok(is_solved.then(|| (0..count).map(|j| point[j] - point[count + j]).collect()))
    }

    /// The indices, in order, of the cells that the method splits; none if no row is violated.
    fn choose_cells(&self, session: &Session, values: &[f64]) -> Result<Vec<usize>, Exhausted> {
        session.budget.spend((self.cells.len() * (2 + values.len()) / 5) as u64)?;
        let parts = [1.0, -1.0].map(|sign| values.iter().map(move |x| (sign * x).max(0.0)));
        let point: Vec<_> = parts.into_iter().flatten().collect();
        let residual = |cell: &Cell| {
            cell.row.as_ref().map_or(f64::INFINITY, |(_, row)| self.program.violation(*row, &point))
        };
        // A side constraint has no variable to split.
        let residuals: Vec<_> = self
            .cells
            .iter()
            .map(|c| if c.bounds.is_empty() { 0.0 } else { residual(c) })
            .collect();
        let worst = residuals.iter().copied().fold(0.0, f64::max);
        if worst <= 0.0 {
            return Ok(Vec::new());
        }
        let all = 0..self.cells.len();
        let serial = |&index: &usize| self.cells[index].serial;
        Ok(match session.options.method {
            Method::SplitAll => all.filter(|&index| residuals[index] > 0.0).collect(),
            Method::RoundRobin => {
                let is_wide =
                    |&index: &usize| self.cells[index].bounds.iter().any(|&b| can_split(b));
                Vec::from_iter(all.filter(is_wide).min_by_key(serial))
            }
            // The rows of a vertex tie, and always taking the newest would starve the others.
            _ => Vec::from_iter(all.filter(|&i| residuals[i] >= TIE * worst).min_by_key(serial)),
        })
    }

    fn witness(&self, session: &Session, values: &[f64]) -> Option<Vec<Rational>> {
        shorten(values, &self.system.equalities, |rounded| {
            session.budget.record((self.cells.len() * (1 + values.len())) as u64);
            let mut point = enclose(rounded);
            point.push(Interval::ONE);
            self.cells.iter().all(|cell| {
                let Some((coefficients, _)) = &cell.row else { return false };
                let excess: Interval = coefficients.iter().zip(&point).map(|(&p, &x)| p * x).sum();
                let is_strict = self.system.form_of(cell.condition).inequality.strict;
                excess.hi() < 0.0 || excess.hi() == 0.0 && !is_strict
            })
        })
    }

    /// Replaces a cell by its halves, and says whether it was wide enough for that.
    fn split(
        &mut self,
        session: &mut Session,
        index: usize,
        values: &[f64],
    ) -> Result<bool, Exhausted> {
        let cell = self.cells.swap_remove(index);
        let oldest = (0..cell.bounds.len()).rev().filter(|&v| can_split(cell.bounds[v]));
        let oldest = oldest.max_by_key(|&variable| cell.ages[variable]);
        let informed = match &cell.row {
            // Narrowing a coefficient need not decide the guard, but taking turns will.
            Some((coefficients, _))
                if session.options.method != Method::RoundRobin
                    && cell.position == Position::Required =>
            {
                self.choose_variable(session, &cell, coefficients, values)?
            }
            _ => None,
        };
        let Some(variable) = informed.or(oldest) else { return Ok(false) };
        session.statistics.splits += 1;
        if let Some((_, row)) = cell.row {
            self.program.remove_row(row);
        }
        let mut ages: Vec<_> = cell.ages.iter().map(|age| age + 1).collect();
        ages[variable] = 0;
        for half in halves(&cell.bounds, variable) {
            self.add(session, cell.condition, ages.clone(), half)?;
        }
        Ok(true)
    }

    /// Picks the coefficient whose width weighs most on the residual, and then the variable whose
    /// trial split most improves the end of it that the row uses.
    fn choose_variable(
        &mut self,
        session: &mut Session,
        cell: &Cell,
        coefficients: &[Interval],
        values: &[f64],
    ) -> Result<Option<usize>, Exhausted> {
        // The constant part is the coefficient of 1.
        let value = |j: usize| values.get(j).copied().unwrap_or(1.0);
        let weight = |j: usize| coefficients[j].width() * (value(j).abs() + EPSILON);
        let heaviest = (0..coefficients.len()).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        let Some(j) = heaviest else { return Ok(None) };
        let form = self.system.form_of(cell.condition);
        let tape =
            self.tapes.entry((self.system.conditions[cell.condition].form, j)).or_insert_with(
                || session.compile(&form.coefficients[j..=j], &form.variables, Division::Undefined),
            );
        session.budget.spend(2 * (10 + tape.cost()) * tape.slots().len() as u64)?;
        let end = |range: Interval| if value(j) < 0.0 { -range.lo() } else { range.hi() };
        let score = |variable: usize| {
            let ends = halves(&cell.bounds, variable)
                .map(|half| end(tape.enclose(&half, &mut session.workspace).value(0)));
            let gain = end(coefficients[j]) - ends[0].max(ends[1]);
            (variable, gain + AGEING * f64::from(cell.ages[variable]) * coefficients[j].width())
        };
        let candidates = tape.slots().iter().copied().filter(|&v| can_split(cell.bounds[v]));
        Ok(candidates.map(score).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(variable, _)| variable))
    }
}

fn halves(bounds: &[Interval], variable: usize) -> [Vec<Interval>; 2] {
    <[_; 2]>::from(bounds[variable].bisect()).map(|half| {
        let mut bounds = bounds.to_vec();
        bounds[variable] = half;
        bounds
    })
}
