//! The main loop: propagation, decisions, backtracking and restarts.

use std::collections::VecDeque;

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::internal::{Fact, Freedom, Mark, Trail};
use boxwood_poly::Var;

use super::assignment::{Assignment, Reason};
use super::clauses::Clauses;
use super::vocabulary::Vocabulary;
use crate::integers::{Branch, MAX_BRANCHES};
use crate::sat::{Literal, Order, Variable};
use crate::{Answer, Problem, Value};

/// The work that one step may take at first. A step that takes more is abandoned for a restart
/// with another order, and the limit grows, so that every step is finished in the end.
const FIRST_STEP_LIMIT: u64 = 100_000;
/// Restarts come after this many conflicts times 1, 2, 1, 4, 1, 2, 1, 8, ...
const RESTART_UNIT: u64 = 8;
/// A restart assigns every real variable again, so it also waits for this many values of each.
const RESTART_SAMPLES: u64 = 8;
const FIRST_CLAUSE_LIMIT: usize = 500;
const BRANCHES_PER_MODEL: usize = 4;

/// What stops propagation.
#[derive(Clone, Copy, Debug)]
pub(super) enum Conflict {
    Clause(u32),
    /// No value is left for this variable.
    Variable(Var),
}

/// What to undo when a level is left.
struct Level {
    mark: Mark,
    real: Option<Var>,
}

pub(super) struct ModelConstruction {
    pub(super) arithmetic: Trail,
    pub(super) vocabulary: Vocabulary,
    pub(super) assignment: Assignment,
    pub(super) clauses: Clauses,
    pub(super) order: Order,
    /// Scratch space of conflict analysis, by variable.
    pub(super) seen: Vec<bool>,
    pub(super) conflicts: u64,
    boolean_count: usize,
    pub(super) is_refuted: bool,
    levels: Vec<Level>,
    /// How much of the trail the clauses and the arithmetic have seen.
    clause_head: usize,
    arithmetic_head: usize,
    /// Variables with finitely many values left, which are decided first.
    forced: VecDeque<Var>,
    /// The real variables that occur.
    pub(super) reals: Vec<Var>,
    rng: fastrand::Rng,
    restarts: u64,
    /// The counts of conflicts and of samples that must both be passed before a restart.
    next_restart: (u64, u64),
    clause_limit: usize,
    step_limit: u64,
    abandoned: u64,
    branches: u64,
}

impl ModelConstruction {
    pub(super) fn new(problem: &Problem, seed: u64, budget: &Budget) -> Self {
        let mut search = Self {
            arithmetic: Trail::new(),
            vocabulary: Vocabulary::new(problem.boolean_count(), problem.variable_count()),
            assignment: Assignment::default(),
            clauses: Clauses::default(),
            order: Order::default(),
            seen: Vec::new(),
            conflicts: 0,
            boolean_count: problem.boolean_count(),
            is_refuted: false,
            levels: Vec::new(),
            clause_head: 0,
            arithmetic_head: 0,
            forced: VecDeque::new(),
            reals: Vec::new(),
            rng: fastrand::Rng::with_seed(seed),
            restarts: 0,
            next_restart: (0, 0),
            clause_limit: FIRST_CLAUSE_LIMIT,
            step_limit: FIRST_STEP_LIMIT,
            abandoned: 0,
            branches: 0,
        };
        search.grow();
        search.load(problem, budget);
        search
    }

    /// The literal of a fact, which may be new.
    pub(super) fn literal(&mut self, fact: Fact) -> Literal {
        let literal = self.vocabulary.literal(fact, self.arithmetic.variables(fact), None);
        self.grow();
        literal
    }

    fn grow(&mut self) {
        let count = self.vocabulary.len();
        (self.seen.len()..count).for_each(|index| self.order.add_variable(Variable::new(index)));
        self.seen.resize(count, false);
        self.assignment.reserve(count);
        self.clauses.reserve(count);
    }

    pub(super) fn run(&mut self, problem: &Problem, budget: &Budget) -> Result<Answer, Exhausted> {
        while !self.is_refuted {
            match budget.share(self.step_limit, |budget| self.step(budget)) {
                Ok(true) => {
                    let values = self.values(budget)?;
                    let branches = self.branches_on(&values, problem);
                    if branches.is_empty() {
                        return Ok(self.model(values));
                    }
                    if self.branches > MAX_BRANCHES {
                        return Ok(Answer::Unknown);
                    }
                    self.backtrack(0);
                    branches.iter().for_each(|branch| self.add_branch(branch, budget));
                }
                Ok(false) => {}
                Err(_) => {
                    // The step may have stopped halfway through a level.
                    self.backtrack(0);
                    budget.check()?;
                    budget.spend(self.step_limit / 64)?;
                    self.change_course();
                }
            }
        }
        Ok(Answer::Infeasible)
    }

    /// Propagates, and then learns or decides. Returns whether everything has a value.
    fn step(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let mut conflict = self.propagate(budget)?;
        if conflict.is_none() {
            let (conflicts, samples) = self.next_restart;
            if self.conflicts > conflicts && self.arithmetic.statistics().samples >= samples {
                self.restart(budget);
                return Ok(false);
            }
            let Some(variable) = self.next_decision() else { return Ok(true) };
            match self.vocabulary.real(variable) {
                Some(var) => conflict = self.decide_real(var, budget)?,
                None => self.decide(self.assignment.phase(variable)),
            }
        }
        if let Some(conflict) = conflict {
            self.conflicts += 1;
            self.is_refuted = !self.learn(conflict, budget)?;
        }
        Ok(false)
    }

    fn propagate(&mut self, budget: &Budget) -> Result<Option<Conflict>, Exhausted> {
        while let Some(&literal) = self.assignment.trail.get(self.clause_head) {
            self.clause_head += 1;
            if let Some(clause) = self.clauses.propagate(literal, &mut self.assignment, budget) {
                return Ok(Some(Conflict::Clause(clause)));
            }
        }
        budget.spend(5)?;
        while let Some(&literal) = self.assignment.trail.get(self.arithmetic_head) {
            if let Some(conflict) = self.restrict(literal, budget)? {
                return Ok(Some(conflict));
            }
            self.arithmetic_head += 1;
        }
        Ok(None)
    }

    /// Applies a true literal to its last variable, if only one is left.
    fn restrict(
        &mut self,
        literal: Literal,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Exhausted> {
        let unit = self.vocabulary.open(literal.variable()) == Some(1);
        let Some(fact) = self.vocabulary.fact(literal).filter(|_| unit) else { return Ok(None) };
        match self.arithmetic.restrict(fact, budget)? {
            Some((var, Freedom::Covered)) => return Ok(Some(Conflict::Variable(var))),
            Some((var, Freedom::Points)) => self.forced.push_back(var),
            _ => {}
        }
        Ok(None)
    }

    fn next_decision(&mut self) -> Option<Variable> {
        while let Some(var) = self.forced.pop_front() {
            if self.vocabulary.level_of(var).is_none()
                && self.arithmetic.freedom(var) == Freedom::Points
            {
                return Some(self.vocabulary.stand_in(var));
            }
        }
        loop {
            let variable = self.order.pop()?;
            let wanted = match self.vocabulary.real(variable) {
                Some(var) => {
                    self.vocabulary.level_of(var).is_none()
                        && !self.vocabulary.occurrences(var).is_empty()
                }
                None => {
                    let is_atom = self.vocabulary.fact(variable.positive()).is_some();
                    self.assignment.value(variable.positive()).is_none()
                        && (!is_atom || self.vocabulary.open(variable).is_some())
                }
            };
            if wanted {
                return Some(variable);
            }
        }
    }

    fn open_level(&mut self, real: Option<Var>) {
        self.levels.push(Level { mark: self.arithmetic.mark(), real });
        self.assignment.open_level();
    }

    pub(super) fn decide(&mut self, literal: Literal) {
        self.open_level(None);
        self.assignment.set(literal, Reason::Decision);
    }

    /// Gives a variable a value, evaluates the atoms that it completes, and applies those that it
    /// leaves with one variable.
    fn decide_real(&mut self, var: Var, budget: &Budget) -> Result<Option<Conflict>, Exhausted> {
        self.open_level(Some(var));
        self.vocabulary.set_level(var, Some(self.assignment.level()));
        budget.spend(10 + self.vocabulary.occurrences(var).len() as u64)?;
        self.arithmetic.assign(var, budget)?;
        let mut units = Vec::new();
        for &atom in self.vocabulary.occurrences(var) {
            match (self.vocabulary.open(atom), self.assignment.value(atom.positive())) {
                (Some(0), None) => {
                    let fact = self.vocabulary.fact(atom.positive()).expect("it is an atom");
                    if let Some(value) = self.arithmetic.evaluate(fact, budget)? {
                        self.assignment.set(atom.literal(value), Reason::Evaluation);
                    }
                }
                (Some(1), Some(value)) => units.push(atom.literal(value)),
                _ => {}
            }
        }
        for literal in units {
            if let Some(conflict) = self.restrict(literal, budget)? {
                return Ok(Some(conflict));
            }
        }
        Ok(None)
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        let Some(first) = self.levels.get(level as usize) else { return };
        self.arithmetic.undo(first.mark);
        for var in self.levels.drain(level as usize..).filter_map(|level| level.real) {
            self.vocabulary.set_level(var, None);
            self.order.insert(self.vocabulary.stand_in(var));
            self.forced.push_back(var);
        }
        let changed = self.assignment.backtrack(level, |variable| self.order.insert(variable));
        (self.clause_head, self.arithmetic_head) = (changed, changed);
    }

    fn restart(&mut self, budget: &Budget) {
        self.backtrack(0);
        self.restarts += 1;
        self.next_restart = (
            self.conflicts + (RESTART_UNIT << self.restarts.trailing_zeros()),
            self.arithmetic.statistics().samples + RESTART_SAMPLES * self.reals.len() as u64,
        );
        if self.clauses.learnt() > self.clause_limit {
            self.clause_limit += self.clause_limit / 10;
            self.clauses.reduce();
            self.vocabulary.deactivate_learnt();
            for literal in self.clauses.all_literals().chain(self.assignment.trail.iter().copied())
            {
                budget.record(1);
                self.vocabulary.activate(literal.variable());
            }
        }
    }

    /// Shakes the order and the values after a step that took too long.
    fn change_course(&mut self) {
        self.abandoned += 1;
        self.step_limit = self.step_limit.saturating_add(self.step_limit / 8);
        self.arithmetic.forget_values();
        self.rng.shuffle(&mut self.reals);
        for &var in self.reals.iter().take(16) {
            (0..20).for_each(|_| self.order.decay());
            self.order.bump(self.vocabulary.stand_in(var));
        }
    }

    fn values(&self, budget: &Budget) -> Result<Vec<(Var, Value)>, Exhausted> {
        let values = self.arithmetic.model(budget)?.into_iter();
        Ok(values.map(|(var, value)| (var, Value::Number(value))).collect())
    }

    fn model(&self, values: Vec<(Var, Value)>) -> Answer {
        let truth = |index| self.assignment.value(Variable::new(index).positive()) == Some(true);
        Answer::Satisfied { values, booleans: (0..self.boolean_count).map(truth).collect() }
    }

    /// Branches on the integer variables that got fractions first. Later ones often follow.
    fn branches_on(&self, values: &[(Var, Value)], problem: &Problem) -> Vec<Branch> {
        let mut integers: Vec<_> = values.iter().filter(|v| problem.is_integer(v.0)).collect();
        integers.sort_by_key(|(var, _)| self.vocabulary.level_of(*var));
        let branches = integers.into_iter().filter_map(|(var, value)| Branch::on(*var, value));
        branches.take(BRANCHES_PER_MODEL).collect()
    }

    /// The search must be at level 0.
    fn add_branch(&mut self, branch: &Branch, budget: &Budget) {
        self.branches += 1;
        budget.record(200 + 10 * self.reals.len() as u64);
        let mut clause = Vec::new();
        for (polynomial, relation) in branch.sides() {
            let fact = self.arithmetic.fact(&polynomial, relation, budget);
            let literal = self.literal(fact);
            self.order.insert(literal.variable());
            match self.assignment.value(literal) {
                Some(true) => return,
                Some(false) => {}
                None => clause.push(literal),
            }
        }
        match clause[..] {
            [] => self.is_refuted = true,
            [unit] => self.assignment.set(unit, Reason::Decision),
            _ => drop(self.clauses.add(clause, None)),
        }
    }

    pub(super) fn counters(&self) -> Vec<(&'static str, u64)> {
        let cells = self.arithmetic.statistics();
        vec![
            ("mcsat.conflicts", self.conflicts),
            ("mcsat.restarts", self.restarts),
            ("mcsat.abandoned-steps", self.abandoned),
            ("mcsat.samples", cells.samples),
            ("mcsat.projections", cells.projections),
            ("mcsat.resultants", cells.resultants),
        ]
    }
}
