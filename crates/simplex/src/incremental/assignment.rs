//! Reading and moving the assignment, and turning it into a rational model.

use std::borrow::Cow;

use boxwood_budget::Budget;
use boxwood_num::{Rational, Sign};

use super::Simplex;
use super::value::Value;
use crate::estimate::{Sum, estimate};
use crate::tableau::Row;
use crate::{Side, Variable, arithmetic_cost};

impl Simplex {
    /// A rational value for every variable, by [`Variable::index`]. It satisfies the definitions, and
    /// all bounds if [`check`](Self::check) has found them feasible and none was asserted since.
    pub fn model(&self) -> Vec<Rational> {
        let values: Vec<_> = self.variables().map(|variable| self.value(variable)).collect();
        let mut delta = Rational::one();
        let half = Rational::ratio(1, 2);
        for (variable, value) in self.variables().zip(&values) {
            for limit in Side::BOTH.into_iter().filter_map(|s| self.delta_limit(variable, s, value))
            {
                // A power of two keeps the model's denominators small.
                while delta > limit {
                    delta = &delta * &half;
                }
            }
        }
        values.iter().map(|value| &value.real + &(&value.delta * &delta)).collect()
    }

    /// Roughly the present value of `variable`, for heuristics. It is NaN if the numbers involved are
    /// extremely large or small.
    pub fn estimate(&self, variable: Variable) -> f64 {
        self.estimate_value(variable).total
    }

    /// The positive `delta` at which `value` reaches the variable's bound on `side`, if it ever does.
    fn delta_limit(&self, variable: Variable, side: Side, value: &Value) -> Option<Rational> {
        let gap = value.minus(&Value::at(&self.bounds.get(variable, side)?.bound, side));
        let limit = (!gap.delta.is_zero()).then(|| -(&gap.real / &gap.delta))?;
        (limit.sign() == Sign::Positive).then_some(limit)
    }

    fn stores_value(&self, variable: Variable) -> bool {
        !(self.is_row[variable.index()] && self.is_basic[variable.index()])
    }

    pub(super) fn value(&self, variable: Variable) -> Cow<'_, Value> {
        if self.stores_value(variable) {
            Cow::Borrowed(&self.values[variable.index()])
        } else {
            Cow::Owned(self.evaluate(&self.definitions[variable.index()].terms))
        }
    }

    /// The value of a combination of unknowns.
    pub(super) fn evaluate(&self, terms: &[(Variable, Rational)]) -> Value {
        let mut sum = Value::zero();
        for (unknown, coefficient) in terms {
            sum.add_multiple(coefficient, &self.values[unknown.index()]);
        }
        sum
    }

    fn estimate_value(&self, variable: Variable) -> Sum {
        if self.stores_value(variable) {
            return Sum::default().plus(self.estimates[variable.index()]);
        }
        let definition = &self.definitions[variable.index()];
        let terms = definition.terms.iter().zip(&definition.estimates);
        terms.fold(Sum::default(), |sum, ((unknown, _), coefficient)| {
            sum.plus(coefficient * self.estimates[unknown.index()])
        })
    }

    /// The side on which `variable` is out of bounds, and roughly by how much.
    pub(super) fn violation(&self, variable: Variable, budget: &Budget) -> Option<(Side, f64)> {
        if self.bounds.is_free(variable) {
            return None;
        }
        let length = self.definitions[variable.index()].terms.len() as u64;
        budget.record(2 + length / 4);
        let near = self.estimate_value(variable);
        let mut exact = None;
        Side::BOTH.into_iter().find_map(|side| {
            let asserted = self.bounds.get(variable, side)?;
            let excess = near.plus(-asserted.estimate);
            let violated = match excess.certain_sign() {
                Some(order) => order == side.outside(),
                None => {
                    let value = exact.get_or_insert_with(|| self.value(variable));
                    budget.record(arithmetic_cost(value.real.bits()) * length);
                    value.compare(&asserted.bound, side) == side.outside()
                }
            };
            violated.then_some((side, excess.total.abs()))
        })
    }

    /// Whether the nonbasic `variable` has room to move towards `side`.
    pub(super) fn can_move(&self, variable: Variable, side: Side) -> bool {
        self.bounds.get(variable, side).is_none_or(|asserted| {
            let gap =
                Sum::default().plus(self.estimates[variable.index()]).plus(-asserted.estimate);
            gap.certain_sign().is_some()
                || self.values[variable.index()].compare(&asserted.bound, side).is_ne()
        })
    }

    /// The outermost value that `variable` may take on `side`.
    pub(super) fn limit(&self, variable: Variable, side: Side) -> Option<Value> {
        self.bounds.get(variable, side).map(|asserted| Value::at(&asserted.bound, side))
    }

    /// Adds `step` to the nonbasic `variable`; the basic variables follow.
    pub(super) fn shift(&mut self, variable: Variable, step: &Value, budget: &Budget) {
        for (moved, rate) in self.tableau.column(variable).chain([(variable, Rational::one())]) {
            let value = &mut self.values[moved.index()];
            value.add_multiple(&rate, step);
            self.estimates[moved.index()] = estimate(&value.real);
            let rows = &self.occurrences[moved.index()];
            budget.record(value.cost() + rows.len() as u64 / 4);
            for &affected in rows.iter().chain([&moved]) {
                if self.is_basic[affected.index()] && !self.bounds.is_free(affected) {
                    self.unchecked.insert(affected);
                }
            }
        }
    }

    /// The basic `variable` as a combination of the nonbasic ones.
    pub(super) fn row_of(&mut self, variable: Variable) -> Row {
        self.tableau.express(&self.definitions[variable.index()].terms)
    }

    /// Brings `leaving`, which equals `row`, to `target` by moving the variable at `slot` of the row,
    /// and exchanges the two in the basis.
    pub(super) fn pivot(
        &mut self,
        leaving: Variable,
        target: Value,
        row: Row,
        slot: usize,
        budget: &Budget,
    ) {
        let entering = row.entries[slot].variable;
        let step = target.minus(&self.value(leaving)).divided_by(&row.coefficient(slot));
        self.shift(entering, &step, budget);
        self.estimates[leaving.index()] = estimate(&target.real);
        self.values[leaving.index()] = target;
        self.tableau.pivot(leaving, row, slot, !self.is_row[entering.index()]);
        self.is_basic[leaving.index()] = false;
        self.is_basic[entering.index()] = true;
        self.unchecked.insert(entering);
        self.statistics.pivots += 1;
        budget.record(self.tableau.take_work());
    }
}
