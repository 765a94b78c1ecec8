//! Reading the problem's clauses into the search.

use boxwood_budget::Budget;
use boxwood_poly::Var;

use super::assignment::Reason;
use super::search::ModelConstruction;
use crate::Problem;
use crate::sat::{Literal, Variable};

impl ModelConstruction {
    pub(super) fn load(&mut self, problem: &Problem, budget: &Budget) {
        let mut images = vec![None; problem.boolean_count()];
        let mut units = Vec::new();
        for clause in problem.clauses() {
            budget.record(10 + 3 * clause.len() as u64);
            let translate = |&literal: &Literal| {
                let variable = literal.variable();
                let image = *images[variable.index()]
                    .get_or_insert_with(|| self.import(variable, problem, budget));
                if literal.is_positive() { image } else { !image }
            };
            let mut literals: Vec<Literal> = clause.iter().map(translate).collect();
            literals.sort_unstable();
            literals.dedup();
            match literals[..] {
                [unit] => units.push(unit),
                _ => drop(self.clauses.add(literals, None)),
            }
        }
        for unit in units {
            match self.assignment.value(unit) {
                None => self.assignment.set(unit, Reason::Decision),
                Some(value) => self.is_refuted |= !value,
            }
        }
        let reals = (0..problem.variable_count()).map(Var::new);
        self.reals = reals.filter(|&var| !self.vocabulary.occurrences(var).is_empty()).collect();
    }

    /// The literal for one of the problem's variables. Real variables start with an activity that
    /// grows with their degrees, so those that are costly to eliminate are assigned first.
    fn import(&mut self, variable: Variable, problem: &Problem, budget: &Budget) -> Literal {
        let Some(constraint) = problem.constraint(variable.positive()) else {
            return variable.positive();
        };
        for (var, degree) in constraint.polynomial().degrees() {
            (0..degree.min(8)).for_each(|_| self.order.bump(self.vocabulary.stand_in(var)));
        }
        let fact = self.arithmetic.fact(constraint.polynomial(), constraint.relation(), budget);
        self.vocabulary.literal(fact, self.arithmetic.variables(fact), Some(variable))
    }
}
