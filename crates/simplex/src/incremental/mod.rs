//! Feasibility of bounds on unknowns and on linear rows over them, by the general simplex of Dutertre
//! and de Moura.
//!
//! A search defines many more rows than unknowns, and few of them are violated at any time. So the
//! tableau holds only the basic *unknowns*. A basic *row* has neither a tableau row nor a stored value:
//! its definition is evaluated when an unknown in it moves, and is rewritten over the nonbasic variables
//! only when it must leave the basis. The pivots are those of the full tableau, at a fraction of the cost.
//!
//! Every conclusion is read off an exact linear identity between the variables. Floating point only
//! orders candidates and skips comparisons whose outcome exceeds a proved error bound.

mod assignment;
mod bounds;
mod check;
mod differences;
mod maximize;
mod pricing;
mod propagate;
mod shortcuts;
mod value;
mod worklist;

use boxwood_num::Rational;

use crate::estimate::estimate;
use crate::tableau::Tableau;
use crate::{Bound, Conflict, Premise, Side, Variable};
use bounds::Bounds;
pub use check::Feasibility;
use check::Repairs;
pub use maximize::Optimum;
use pricing::Prices;
pub use propagate::{Cause, ImpliedBound};
use value::Value;
use worklist::Worklist;

/// What a [`Simplex`] has done so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Feasibility checks, counting each resumption.
    pub checks: u64,
    /// Changes of basis.
    pub pivots: u64,
    /// Those of the pivots that Bland's rule chose.
    pub bland_pivots: u64,
    /// Conflicts found.
    pub conflicts: u64,
    /// Bounds returned by propagation.
    pub implied_bounds: u64,
}

impl Statistics {
    /// The counters by name.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("simplex.checks", self.checks),
            ("simplex.pivots", self.pivots),
            ("simplex.bland-pivots", self.bland_pivots),
            ("simplex.conflicts", self.conflicts),
            ("simplex.implied-bounds", self.implied_bounds),
        ]
    }
}

/// A variable as a combination of unknowns. An unknown is defined as itself.
#[derive(Clone, Debug)]
struct Definition {
    /// Distinct unknowns with nonzero coefficients.
    terms: Vec<(Variable, Rational)>,
    estimates: Vec<f64>,
}

/// An exact, sparse and incremental solver for strict and weak linear bounds.
///
/// # Panics
/// A method may panic if it is given a variable that neither this solver nor the one it was cloned
/// from has created.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    definitions: Vec<Definition>,
    is_row: Vec<bool>,
    /// For each unknown, the rows whose definitions mention it.
    occurrences: Vec<Vec<Variable>>,
    bounds: Bounds,
    tableau: Tableau,
    is_basic: Vec<bool>,
    /// The assignment, which always satisfies the definitions. Out of date for basic rows.
    values: Vec<Value>,
    /// Estimates of the real parts of `values`.
    estimates: Vec<f64>,
    /// Variables whose value or bounds have changed since they were last compared.
    unchecked: Worklist,
    /// Variables whose bounds have changed since the last propagation.
    tightened: Worklist,
    /// Rows that propagation has yet to visit.
    touched_rows: Worklist,
    search: Repairs,
    prices: Prices,
    statistics: Statistics,
}

impl Simplex {
    /// A solver with no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new unknown, without bounds.
    pub fn add_variable(&mut self) -> Variable {
        self.define(vec![(self.next_variable(), Rational::one())], false)
    }

    /// A new variable that equals the sum of `terms`, which may repeat variables and mention other
    /// rows. It outlives [`pop`](Self::pop), and costs next to nothing while it has no bounds.
    pub fn add_row(&mut self, terms: &[(Variable, Rational)]) -> Variable {
        let (row, terms) = (self.next_variable(), self.over_unknowns(terms));
        terms.iter().for_each(|(unknown, _)| self.occurrences[unknown.index()].push(row));
        self.define(terms, true);
        self.touched_rows.insert(row);
        row
    }

    /// The number of unknowns and rows.
    pub fn variable_count(&self) -> usize {
        self.definitions.len()
    }

    /// Bounds `variable` until the current level is popped. `reason` is the caller's tag, handed back
    /// in proofs. A bound no tighter than the present one is ignored.
    ///
    /// # Errors
    /// If the bound contradicts the variable's opposite bound. It is then not recorded.
    pub fn assert_bound(
        &mut self,
        variable: Variable,
        side: Side,
        bound: Bound,
        reason: u32,
    ) -> Result<(), Conflict> {
        if !self.would_tighten(variable, side, &bound) {
            return Ok(());
        }
        if let Some(opposite) = self.bounds.get(variable, side.opposite())
            && bound.crosses(&opposite.bound, side)
        {
            self.statistics.conflicts += 1;
            let refused = Premise { variable, side, reason, multiplier: Rational::one() };
            return Err(Conflict(vec![refused, opposite.premise(Rational::one())]));
        }
        self.bounds.tighten(variable, side, bound, reason);
        self.unchecked.insert(variable);
        self.tightened.insert(variable);
        Ok(())
    }

    /// The tightest asserted bound on one side of `variable`, with its reason.
    pub fn bound(&self, variable: Variable, side: Side) -> Option<(&Bound, u32)> {
        self.bounds.get(variable, side).map(|asserted| (&asserted.bound, asserted.reason))
    }

    /// Opens a level of bounds.
    pub fn push(&mut self) {
        self.bounds.push();
    }

    /// Removes the bounds of the last `levels` levels, or of all open levels if there are fewer.
    /// The basis and the assignment stay, as a warm start.
    pub fn pop(&mut self, levels: usize) {
        self.bounds.pop(levels);
        self.recheck_violated();
    }

    /// The number of open levels.
    pub fn level(&self) -> usize {
        self.bounds.level()
    }

    /// The work done so far.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    fn next_variable(&self) -> Variable {
        Variable(self.variable_count() as u32)
    }

    fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        (0..self.next_variable().0).map(Variable)
    }

    fn would_tighten(&self, variable: Variable, side: Side, bound: &Bound) -> bool {
        self.bounds.get(variable, side).is_none_or(|old| bound.is_tighter_than(&old.bound, side))
    }

    fn define(&mut self, terms: Vec<(Variable, Rational)>, is_row: bool) -> Variable {
        let variable = self.next_variable();
        let estimates = terms.iter().map(|(_, coefficient)| estimate(coefficient)).collect();
        self.definitions.push(Definition { terms, estimates });
        self.is_row.push(is_row);
        self.is_basic.push(is_row);
        self.occurrences.push(Vec::new());
        self.values.push(Value::zero());
        self.estimates.push(0.0);
        self.bounds.add_variable();
        self.tableau.add_variable();
        self.search.add_variable();
        self.prices.add_variable();
        for list in [&mut self.unchecked, &mut self.tightened, &mut self.touched_rows] {
            list.add_variable();
        }
        variable
    }

    /// Replaces rows by their definitions and collects like terms.
    fn over_unknowns(&self, terms: &[(Variable, Rational)]) -> Vec<(Variable, Rational)> {
        let mut expanded = Vec::with_capacity(terms.len());
        for (variable, factor) in terms {
            let definition = self.definitions[variable.index()].terms.iter();
            expanded.extend(definition.map(|(unknown, inner)| (*unknown, inner * factor)));
        }
        collect_like_terms(expanded)
    }
}

/// Sorts `terms` by variable, adds up those of one variable and drops zeros.
fn collect_like_terms(mut terms: Vec<(Variable, Rational)>) -> Vec<(Variable, Rational)> {
    terms.sort_by_key(|&(variable, _)| variable);
    terms.dedup_by(|later, kept| {
        let alike = later.0 == kept.0;
        if alike {
            kept.1 = &kept.1 + &later.1;
        }
        alike
    });
    terms.retain(|(_, coefficient)| !coefficient.is_zero());
    terms
}
