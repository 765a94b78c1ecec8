//! Conflict analysis.
//!
//! Literals of the highest level are resolved with their reasons until one is left, as in CDCL. A
//! literal that is false by evaluation has no reason to resolve with. If several of those remain,
//! the clause propagates nothing: the search takes back their real variable and decides one of
//! them, which forces that variable to another value.

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::Var;

use super::assignment::Reason;
use super::search::{Conflict, ModelConstruction};
use crate::sat::Literal;

impl ModelConstruction {
    /// Learns a clause and backtracks. Returns false if the clauses are infeasible.
    pub(super) fn learn(&mut self, conflict: Conflict, budget: &Budget) -> Result<bool, Exhausted> {
        let falsified = match conflict {
            Conflict::Clause(clause) => {
                self.clauses.touch(clause, self.conflicts);
                self.clauses.literals(clause).to_vec()
            }
            Conflict::Variable(var) => self.explain(var, budget)?,
        };
        let level =
            falsified.iter().map(|&literal| self.assignment.level_of(literal)).max().unwrap_or(0);
        if level == 0 {
            return Ok(false);
        }
        let mut clause = self.resolve(&falsified, level, budget);
        self.order.decay();
        clause.sort_by_key(|&literal| std::cmp::Reverse(self.assignment.level_of(literal)));
        let (first, second_level) =
            (clause[0], clause.get(1).map(|&l| self.assignment.level_of(l)));
        self.backtrack(second_level.unwrap_or(0).min(level - 1));
        let stored = second_level.map(|_| self.clauses.add(clause, Some(self.conflicts)));
        if second_level == Some(level) {
            self.decide(first);
        } else {
            self.assignment.set(first, stored.map_or(Reason::Decision, Reason::Clause));
        }
        Ok(true)
    }

    /// A valid clause that is false because no value is left for `var`.
    fn explain(&mut self, var: Var, budget: &Budget) -> Result<Vec<Literal>, Exhausted> {
        let explanation = self.arithmetic.explain(var, budget)?;
        self.order.bump(self.vocabulary.stand_in(var));
        let mut clause = Vec::new();
        for fact in explanation.asserted.into_iter().chain(explanation.evaluated) {
            let literal = self.literal(fact);
            if self.assignment.value(literal).is_none() {
                let variables = self.vocabulary.variables(literal.variable()).iter();
                let level = variables.filter_map(|&var| self.vocabulary.level_of(var)).max();
                self.assignment.set_at(literal, Reason::Evaluation, level.unwrap_or(0));
            }
            debug_assert_eq!(self.assignment.value(literal), Some(true));
            clause.push(!literal);
        }
        Ok(clause)
    }

    /// Resolves a false clause until its literals of `level` are one, or are all evaluated.
    fn resolve(&mut self, falsified: &[Literal], level: u32, budget: &Budget) -> Vec<Literal> {
        let mut met = Vec::new();
        let mut at_level =
            falsified.iter().filter(|&&literal| self.meet(literal, level, &mut met)).count();
        let mut resolved = Vec::new();
        for position in (0..self.assignment.trail.len()).rev() {
            let literal = self.assignment.trail[position];
            let relevant =
                self.seen[literal.variable().index()] && self.assignment.level_of(literal) == level;
            if at_level == 1
                || self.assignment.reason(literal) == Reason::Decision
                    && self.assignment.level_of(literal) < level
            {
                break;
            }
            let (true, Reason::Clause(reason)) = (relevant, self.assignment.reason(literal)) else {
                continue;
            };
            self.clauses.touch(reason, self.conflicts);
            resolved.push(!literal);
            at_level -= 1;
            for index in 0..self.clauses.literals(reason).len() {
                at_level +=
                    usize::from(self.meet(self.clauses.literals(reason)[index], level, &mut met));
            }
        }
        budget.record(20 * met.len() as u64 + self.assignment.trail.len() as u64 / 4);
        resolved.sort_unstable();
        let needed = |&literal: &Literal| match self.assignment.level_of(literal) {
            same if same == level => resolved.binary_search(&literal).is_err(),
            _ => !self.is_redundant(literal),
        };
        let clause = met.iter().copied().filter(needed).collect();
        self.bump(&met);
        clause
    }

    /// Notes a false literal. Returns whether it is new and of `level`.
    fn meet(&mut self, literal: Literal, level: u32, met: &mut Vec<Literal>) -> bool {
        let own_level = self.assignment.level_of(literal);
        if own_level == 0 || std::mem::replace(&mut self.seen[literal.variable().index()], true) {
            return false;
        }
        met.push(literal);
        own_level == level
    }

    /// Whether the other literals of the clause make this one false.
    fn is_redundant(&self, literal: Literal) -> bool {
        let Reason::Clause(reason) = self.assignment.reason(literal) else { return false };
        let known = |&other: &Literal| {
            self.seen[other.variable().index()] || self.assignment.level_of(other) == 0
        };
        self.clauses.literals(reason).iter().all(known)
    }

    /// Raises the activity of the literals and of their real variables, and forgets that they were met.
    fn bump(&mut self, met: &[Literal]) {
        let mut reals = Vec::new();
        for variable in met.iter().map(|literal| literal.variable()) {
            self.seen[variable.index()] = false;
            // Twice, or no atom could ever come before its own variables.
            (0..2).for_each(|_| self.order.bump(variable));
            reals.extend_from_slice(self.vocabulary.variables(variable));
        }
        reals.sort_unstable();
        reals.dedup();
        reals.into_iter().for_each(|var| self.order.bump(self.vocabulary.stand_in(var)));
    }
}
