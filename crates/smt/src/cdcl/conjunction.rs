//! Filling in a conjunction from the search, and trying the simplex's point on it.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Monomial, Var};

use super::linear::Linear;
use crate::module::Conjunction;
use crate::sat::{Literal, Solver, Variable};
use crate::{Problem, Value};

impl Conjunction {
    /// The next conjunction. It takes over the table of values, which `refresh` overwrites.
    pub(super) fn succeeded_by(self, literals: Vec<Literal>) -> Self {
        let (number, linear_values) = (self.number + 1, self.linear_values);
        Self { number, literals, linear_values, ..Self::default() }
    }

    /// Copies what the search knows, so that modules can go on while it moves elsewhere.
    pub(super) fn refresh(
        &mut self,
        problem: &Problem,
        solver: &Solver,
        linear: &Linear,
        budget: &Budget,
    ) {
        self.fixed =
            self.literals.iter().copied().filter(|&literal| solver.is_fixed(literal)).collect();
        let value = |index| solver.value(Variable::new(index).positive()) == Some(true);
        self.booleans = (0..problem.boolean_count).map(value).collect();
        linear.read_values(&mut self.linear_values, budget);
    }

    /// The simplex's values for the variables, if they satisfy the literals with the products
    /// taken at their true values.
    pub(super) fn linear_point(
        &self,
        problem: &Problem,
        budget: &Budget,
    ) -> Result<Option<Vec<(Var, Value)>>, Exhausted> {
        let value = |v: Var| self.linear_values.get(&Monomial::var(v)).cloned().unwrap_or_default();
        for &literal in &self.literals {
            let Some((polynomial, relation)) = problem.atoms.comparison(literal) else {
                return Ok(None);
            };
            let is_enforced = polynomial.is_linear() && relation != Relation::NotEqual;
            if !is_enforced && !relation.holds(polynomial.try_evaluate(value, budget)?.sign()) {
                return Ok(None);
            }
        }
        let values = self.linear_values.iter();
        Ok(Some(
            values.filter_map(|(m, value)| Some((m.as_var()?, value.clone().into()))).collect(),
        ))
    }

    pub(super) fn violated_disequations<'a>(
        &'a self,
        problem: &'a Problem,
    ) -> impl Iterator<Item = Literal> {
        self.literals.iter().filter_map(move |&literal| {
            let (polynomial, relation) = problem.atoms.comparison(literal)?;
            let term = |(m, c): &(Monomial, Rational)| {
                self.linear_values.get(m).map_or_else(|| c.clone(), |v| c * v)
            };
            let vanishes = || polynomial.terms().iter().map(term).sum::<Rational>().is_zero();
            (relation == Relation::NotEqual && vanishes()).then_some(literal)
        })
    }
}
