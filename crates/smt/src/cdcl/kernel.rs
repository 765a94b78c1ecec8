//! The Boolean search together with its simplex. It is plain data, so it can outlive a check.

use boxwood_budget::{Budget, Exhausted};

use super::linear::Linear;
use crate::Problem;
use crate::sat::{Answer, Literal, Solver};

#[derive(Clone, Debug, Default)]
pub(crate) struct Kernel {
    pub(crate) solver: Solver,
    pub(crate) linear: Linear,
}

impl Kernel {
    /// Adds a clause whose literals the simplex is to enforce.
    pub(crate) fn add_clause(&mut self, problem: &Problem, clause: &[Literal], budget: &Budget) {
        self.add_variables(problem);
        for &literal in clause {
            self.linear.watch(literal, problem, &self.solver, budget);
        }
        self.solver.add_clause(clause);
    }

    /// Makes room for the problem's new atoms.
    pub(crate) fn add_variables(&mut self, problem: &Problem) {
        while self.solver.variable_count() < problem.atoms.len() {
            self.solver.add_variable();
        }
    }

    /// Makes the search try the first of two literals that exclude each other.
    pub(crate) fn prefer_first(&mut self, [first, second]: [Literal; 2]) {
        self.solver.prefer(first);
        self.solver.prefer(!second);
    }

    pub(crate) fn solve(
        &mut self,
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Result<Answer, Exhausted> {
        self.solver.solve(assumptions, &mut self.linear, budget)
    }
}
