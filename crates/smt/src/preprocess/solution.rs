//! Values for the variables that preprocessing eliminated.
//!
//! Each definition is first written in the variables that the search gave irrational values. Those
//! are few, so this is far cheaper than computing with the earlier results as unrelated algebraic
//! numbers, and the check of the model uses the same forms for the same reason.

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::value_at;
use boxwood_interval::Interval;
use boxwood_poly::{Polynomial, Var};
use rustc_hash::FxHashMap;

use crate::Value;

pub(super) struct Solution {
    /// By variable index.
    pub(super) values: Vec<Value>,
    /// The eliminated variables with irrational values, in terms of the others.
    pub(super) forms: FxHashMap<Var, Polynomial>,
}

impl Solution {
    /// Gives `variable` the value of `definition`. Returns false if that is no number.
    pub(super) fn define(
        &mut self,
        variable: Var,
        definition: &Polynomial,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let value = |variable: Var| &self.values[variable.index()];
        let used = definition.variables();
        if used.iter().any(|&v| value(v).enclosure().is_none()) {
            return Ok(false);
        }
        self.values[variable.index()] = if used.iter().all(|&v| value(v).as_algebraic().is_some()) {
            let form = self.form(definition, budget)?;
            let exact =
                value_at(&form, |v| value(v).as_algebraic().cloned().unwrap_or_default(), budget)?;
            self.forms.extend(exact.as_rational().is_none().then_some((variable, form)));
            exact.into()
        } else {
            Value::Enclosure(
                definition.evaluate_interval(|v| value(v).enclosure().unwrap_or(Interval::ENTIRE)),
            )
        };
        Ok(true)
    }

    /// An equal polynomial in the irrational values of the search, of lower degree in each than its
    /// minimal polynomial.
    fn form(&self, definition: &Polynomial, budget: &Budget) -> Result<Polynomial, Exhausted> {
        let mut form =
            definition.assign(|v| self.values[v.index()].as_rational().cloned(), budget)?;
        for variable in form.variables() {
            if let Some(earlier) = self.forms.get(&variable) {
                form = form.substitute(variable, earlier, budget)?;
            }
        }
        for (variable, degree) in form.degrees() {
            let Some(number) = self.values[variable.index()].as_algebraic() else { continue };
            let minimal = number.polynomial();
            if let (Some(excess), Some(leading)) =
                ((degree as usize).checked_sub(minimal.degree()), minimal.leading())
            {
                let (scale, whole) = form.to_integer();
                let remainder = whole.pseudo_rem(&minimal.to_sparse(variable), variable, budget)?;
                let scale = scale / boxwood_num::Rational::from(leading.pow(excess as u32 + 1));
                form = Polynomial::from(&remainder).scale(&scale);
            }
        }
        Ok(form)
    }
}
