//! The search for a feasible assignment.
//!
//! Nonbasic variables stay within their bounds. Each step takes a basic variable that is out of bounds
//! and pivots it onto the bound. If no variable of its row can move the right way, the row and the bounds
//! that hold those variables are a Farkas proof. The choices are heuristic at first; a long search turns
//! to Bland's rule, which cannot cycle.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;

use super::Simplex;
use super::worklist::Worklist;
use crate::tableau::{Entry, Row};
use crate::{Conflict, Premise, Side, Variable};

/// A search turns to Bland's rule after this many pivots for each variable.
const HEURISTIC_PIVOTS_PER_VARIABLE: usize = 10;

/// A first search with this many rows to repair starts with the repairs that need no pivot.
const MANY_VIOLATIONS: usize = 64;

/// Whether the asserted bounds can hold together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Feasibility {
    /// They can, and [`Simplex::model`] gives a solution.
    Feasible,
    /// They cannot.
    Infeasible(Conflict),
}

/// The state of a search, which outlasts an exhausted budget.
#[derive(Clone, Debug, Default)]
pub(super) struct Repairs {
    /// The basic variables that were out of bounds when last compared.
    violated: Worklist,
    /// For each of those, the side and the rough size of the violation.
    violations: Vec<Option<(Side, f64)>>,
    pivots: usize,
    /// How many were violated when the differences were last settled.
    settled: usize,
}

impl Repairs {
    pub(super) fn add_variable(&mut self) {
        self.violated.add_variable();
        self.violations.push(None);
    }
}

impl Simplex {
    /// Decides whether the asserted bounds can hold together.
    ///
    /// # Errors
    /// If the budget runs out. The solver stays usable, and the next call goes on from there.
    pub fn check(&mut self, budget: &Budget) -> Result<Feasibility, Exhausted> {
        self.statistics.checks += 1;
        let outcome = loop {
            self.compare_with_bounds(budget)?;
            if self.statistics.pivots == 0
                && self.search.violated.items().len()
                    >= MANY_VIOLATIONS.max(2 * self.search.settled)
            {
                let conflict = self.settle_differences(budget)?;
                self.search.settled = self.search.violated.items().len();
                let Some(conflict) = conflict else {
                    self.settle_triangle(budget)?;
                    continue;
                };
                self.statistics.conflicts += 1;
                break Feasibility::Infeasible(conflict);
            }
            let bland = self.search.pivots > HEURISTIC_PIVOTS_PER_VARIABLE * self.variable_count();
            let Some((leaving, side)) = self.choose_leaving(bland) else {
                break Feasibility::Feasible;
            };
            budget.spend(1 + self.search.violated.items().len() as u64 / 4)?;
            if let Err(conflict) = self.repair(leaving, side, bland, budget) {
                self.statistics.conflicts += 1;
                break Feasibility::Infeasible(conflict);
            }
        };
        self.search.pivots = 0;
        self.prices.clear();
        Ok(outcome)
    }

    /// Violations may have gone with the bounds that were popped.
    pub(super) fn recheck_violated(&mut self) {
        while let Some(variable) = self.search.violated.pop() {
            self.unchecked.insert(variable);
        }
    }

    /// Moves nonbasic variables inside their bounds, and notes the basic ones that are outside.
    fn compare_with_bounds(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        // Nonbasic variables go first, as moving them changes the others. Basic ones that this adds
        // to the list need no visit in this pass.
        for position in 0..self.unchecked.items().len() {
            let variable = self.unchecked.items()[position];
            if !self.is_basic[variable.index()]
                && let Some((side, _)) = self.violation(variable, budget)
                && let Some(target) = self.limit(variable, side)
            {
                self.shift(variable, &target.minus(&self.value(variable)), budget);
                budget.spend(1)?;
            }
        }
        while let Some(variable) = self.unchecked.pop() {
            let is_basic = self.is_basic[variable.index()];
            let violation = if is_basic { self.violation(variable, budget) } else { None };
            self.search.violations[variable.index()] = violation;
            if violation.is_some() {
                self.search.violated.insert(variable);
            }
        }
        let Repairs { violated, violations, .. } = &mut self.search;
        violated.retain(|variable| violations[variable.index()].is_some());
        Ok(())
    }

    /// The variable that is furthest out of bounds, or under Bland's rule the first that is out.
    fn choose_leaving(&self, bland: bool) -> Option<(Variable, Side)> {
        let violated = self.search.violated.items().iter();
        let candidates = violated.filter_map(|&v| Some((v, self.search.violations[v.index()]?)));
        let (variable, (side, _)) = candidates.min_by(|(a, (_, a_size)), (b, (_, b_size))| {
            if bland { a.cmp(b) } else { b_size.total_cmp(a_size).then(a.cmp(b)) }
        })?;
        Some((variable, side))
    }

    /// Pivots `leaving` onto its bound on `side`, or proves that it cannot get there.
    fn repair(
        &mut self,
        leaving: Variable,
        side: Side,
        bland: bool,
        budget: &Budget,
    ) -> Result<(), Conflict> {
        let row = self.row_of(leaving);
        budget.record(self.tableau.take_work() + 4 * row.entries.len() as u64);
        let entering = if bland {
            self.movable(&row, side.opposite())
                .min_by_key(|(_, entry)| entry.variable)
                .map(|(slot, _)| slot)
        } else {
            self.flip_bounds(leaving, side, &row, budget);
            self.cheapest_entering(leaving, &row, side.opposite())
        };
        let Some(slot) = entering else {
            let mut premises = self.blocking_bounds(&row, side.opposite());
            premises.extend(self.bounds.get(leaving, side).map(|b| b.premise(Rational::one())));
            return Err(Conflict(premises));
        };
        let target = self.limit(leaving, side).expect("a violated bound exists");
        self.pivot(leaving, target, row, slot, budget);
        self.search.violations[leaving.index()] = None;
        self.search.pivots += 1;
        self.statistics.bland_pivots += u64::from(bland);
        Ok(())
    }

    /// The slots of `row` whose variables can move its value towards `direction`.
    pub(super) fn movable<'a>(
        &'a self,
        row: &'a Row,
        direction: Side,
    ) -> impl Iterator<Item = (usize, &'a Entry)> {
        row.entries.iter().enumerate().filter(move |(_, entry)| {
            self.can_move(entry.variable, direction.flipped_if(entry.is_negative()))
        })
    }

    /// The bounds that keep `row` from moving towards `direction`, when none of its variables can.
    pub(super) fn blocking_bounds(&self, row: &Row, direction: Side) -> Vec<Premise> {
        let premise = |(slot, entry): (usize, &Entry)| {
            let asserted =
                self.bounds.get(entry.variable, direction.flipped_if(entry.is_negative()));
            asserted.expect("only a bound blocks a variable").premise(row.coefficient(slot).abs())
        };
        row.entries.iter().enumerate().map(premise).collect()
    }
}
