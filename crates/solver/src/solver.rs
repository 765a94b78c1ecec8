//! The stack of assertions, and the questions that can be asked of it.

use std::cell::RefCell;

use boxwood_budget::Budget;
use boxwood_expr::{Context, Expr, IntoExpr, Sort, Term, Var};
use boxwood_interval::environment;
use boxwood_optimize::Progress;
use boxwood_smt::{Session, Value};
use boxwood_syntax::{Objective, Problem};
use rustc_hash::FxHashSet;

use crate::dispatch::Job;
use crate::objectives::term_of;
use crate::{Linearization, Options, Priority, Reason, Report};

/// A stack of assertions, with any number of objectives.
///
/// Its methods take `&self`, so expressions can borrow from it meanwhile. It can move to another
/// thread, but not be shared between threads.
///
/// # Panics
/// A method that takes assumptions panics if one is a number. Any may panic on a [`Term`] or [`Var`]
/// of another solver.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    context: Context,
    stack: RefCell<Stack>,
    /// What earlier checks have learned. It has terms of its own.
    session: RefCell<Session>,
}

#[derive(Clone, Debug, Default)]
struct Stack {
    assertions: Vec<Term>,
    objectives: Vec<Objective>,
    priority: Priority,
    /// At each `push`, the number of assertions and the objectives.
    levels: Vec<(usize, Vec<Objective>)>,
}

impl Solver {
    /// A solver with no assertions.
    pub fn new() -> Self {
        Self::default()
    }

    /// The home of this solver's terms.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// Declares a real variable. For other sorts, see [`Context::declare`].
    pub fn real(&self, name: &str) -> Expr<'_> {
        self.context.real(name)
    }

    /// Requires a formula to be true.
    ///
    /// # Panics
    /// If it is a number, or belongs to another solver.
    pub fn assert(&self, formula: impl IntoExpr) {
        let formula = self.term(formula, true);
        self.stack.borrow_mut().assertions.push(formula);
    }

    /// Makes checks look for the infimum of a term, in place of any earlier objective.
    ///
    /// # Panics
    /// If it is a formula, or belongs to another solver.
    pub fn minimize(&self, objective: impl IntoExpr) {
        self.set_objectives([Objective::Minimize(self.term(objective, false))]);
    }

    /// Makes checks look for the supremum of a term, in place of any earlier objective.
    ///
    /// # Panics
    /// If it is a formula, or belongs to another solver.
    pub fn maximize(&self, objective: impl IntoExpr) {
        self.set_objectives([Objective::Maximize(self.term(objective, false))]);
    }

    /// Like [`minimize`](Self::minimize), but the earlier objectives stay, and come first.
    pub fn then_minimize(&self, objective: impl IntoExpr) {
        let objective = Objective::Minimize(self.term(objective, false));
        self.stack.borrow_mut().objectives.push(objective);
    }

    /// Like [`maximize`](Self::maximize), but the earlier objectives stay, and come first.
    pub fn then_maximize(&self, objective: impl IntoExpr) {
        let objective = Objective::Maximize(self.term(objective, false));
        self.stack.borrow_mut().objectives.push(objective);
    }

    /// Replaces all objectives. With none, checks only decide.
    ///
    /// # Panics
    /// If the term of one is a formula.
    pub fn set_objectives(&self, objectives: impl IntoIterator<Item = Objective>) {
        let check = |&objective: &Objective| _ = self.term(term_of(objective), false);
        let objectives = objectives.into_iter().inspect(check).collect();
        self.stack.borrow_mut().objectives = objectives;
    }

    /// Says how several objectives bear on one another. By default they count in order.
    pub fn set_priority(&self, priority: Priority) {
        self.stack.borrow_mut().priority = priority;
    }

    /// Saves the assertions and the objectives, for [`pop`](Self::pop).
    pub fn push(&self) {
        let stack = &mut *self.stack.borrow_mut();
        stack.levels.push((stack.assertions.len(), stack.objectives.clone()));
    }

    /// Returns to the last `push`, if there is one. Expressions made since stay valid, and so keep
    /// their memory; [`scope`](Self::scope) frees them.
    pub fn pop(&self) -> bool {
        let stack = &mut *self.stack.borrow_mut();
        let Some((kept, objectives)) = stack.levels.pop() else { return false };
        stack.assertions.truncate(kept);
        stack.objectives = objectives;
        true
    }

    /// Runs `task` on a copy of the assertions and levels, and then frees every term and variable that
    /// it made. Their handles must not be used again.
    ///
    /// No [`Expr`] can live across this call: keep a [`Term`], and pass it to [`Context::expr`].
    pub fn scope<T>(&mut self, task: impl FnOnce(&Self) -> T) -> T {
        let (stack, mark) = (self.stack.clone(), self.context.terms().mark());
        let result = task(self);
        self.stack = stack;
        self.context.terms_mut().truncate(mark);
        result
    }

    /// Removes all assertions and levels, and the objectives and their priority.
    pub fn reset(&self) {
        self.session.take();
        self.stack.take();
    }

    /// Decides the assertions, and optimises the objectives if there are any.
    pub fn check(&self, options: &Options, budget: &Budget) -> Report {
        self.check_assuming(&[], options, budget)
    }

    /// Like [`check`](Self::check), with more formulas that hold for this check only.
    pub fn check_assuming(
        &self,
        assumptions: &[Term],
        options: &Options,
        budget: &Budget,
    ) -> Report {
        self.check_with_progress(assumptions, options, |_| {}, budget)
    }

    /// Like [`check_assuming`](Self::check_assuming), for expressions.
    pub fn check_with(
        &self,
        assumptions: impl IntoIterator<Item: IntoExpr>,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        let assumptions: Vec<Term> = assumptions.into_iter().map(|a| self.term(a, true)).collect();
        self.check_assuming(&assumptions, options, budget)
    }

    /// Like [`check_assuming`](Self::check_assuming); an optimisation calls `progress` as it goes.
    ///
    /// # Panics
    /// If the callback builds an expression of this solver.
    pub fn check_with_progress(
        &self,
        assumptions: &[Term],
        options: &Options,
        mut progress: impl FnMut(&Progress),
        budget: &Budget,
    ) -> Report {
        reported(|| {
            let formulas = &self.formulas(assumptions, options);
            let job = Job { terms: &self.context.terms(), formulas, options, budget };
            let priority = self.stack.borrow().priority;
            match &self.objectives()[..] {
                [] => job.decide_in(&mut self.session.borrow_mut()),
                objectives => job.optimize_all(objectives, priority, &mut progress),
            }
        })
    }

    /// Encloses all solutions in boxes over `variables`, which must be real and include all those
    /// of the assertions. The objective is ignored.
    pub fn all_solutions(&self, variables: &[Var], options: &Options, budget: &Budget) -> Report {
        reported(|| {
            let formulas = &self.formulas(&[], options);
            let job = Job { terms: &self.context.terms(), formulas, options, budget };
            let cause = "solutions with uninterpreted functions or sorts cannot be listed";
            match job.has_uninterpreted() {
                true => Report::unknown(Reason::Incomplete(cause.into())),
                false => job.enclose(variables),
            }
        })
    }

    /// Encloses all solutions in a polyhedron. If the budget runs out it is only less tight. An
    /// assertion with an uninterpreted function or sort is left out.
    pub fn linearize(
        &self,
        options: &boxwood_handelman::Options,
        budget: &Budget,
    ) -> Linearization {
        environment::with_default(|| {
            let (terms, mut kept) =
                (&mut *self.context.terms_mut(), self.stack.borrow().assertions.clone());
            let is_safe = environment::is_default();
            kept.retain(|&assertion| is_safe && !terms.has_uninterpreted(assertion));
            Linearization::new(terms, &kept, options, budget)
        })
    }

    /// After an `Unsat` verdict under `assumptions`, those of `candidates` that it needs.
    ///
    /// Each candidate is an assertion or an assumption; the others are taken for granted. The
    /// result is minimal unless the budget runs out or there are quantifiers.
    pub fn unsat_core(
        &self,
        assumptions: &[Term],
        candidates: &[Term],
        options: &Options,
        budget: &Budget,
    ) -> Vec<Term> {
        let optional: FxHashSet<Term> = candidates.iter().copied().collect();
        let core = guarded(|| {
            let mut granted = self.formulas(assumptions, options);
            granted.retain(|formula| !optional.contains(formula));
            Job { terms: &self.context.terms(), formulas: &granted, options, budget }
                .core(candidates)
        });
        match core {
            Some(core) => core.into_iter().map(|position| candidates[position]).collect(),
            None => candidates.to_vec(),
        }
    }

    /// The value of an expression in the report's model. `None` if there is no model, or the value
    /// is undefined, or it cannot be worked out within the budget.
    pub fn value(&self, report: &Report, expr: impl IntoExpr, budget: &Budget) -> Option<Value> {
        let term = expr.into_expr(&self.context).term();
        guarded(|| report.model()?.evaluate(&self.context.terms(), term, budget).ok()?)
    }

    /// The first objective in force.
    pub fn objective(&self) -> Option<Objective> {
        self.stack.borrow().objectives.first().copied()
    }

    /// The objectives in force, in order.
    pub fn objectives(&self) -> Vec<Objective> {
        self.stack.borrow().objectives.clone()
    }

    /// A copy of the assertions, with these assumptions, and the first objective: for printing, say.
    pub fn problem(&self, assumptions: &[Term]) -> Problem {
        let mut problem = Problem::default();
        problem.terms.clone_from(&self.context.terms());
        problem.assertions = [&self.stack.borrow().assertions, assumptions].concat();
        problem.objective = self.objective();
        let goal = self.objective().map(term_of);
        problem.variables =
            problem.terms.free_variables(&[&problem.assertions, goal.as_slice()].concat());
        problem
    }

    /// The assertions, the assumptions and the bounds of the shard.
    pub(crate) fn formulas(&self, assumptions: &[Term], options: &Options) -> Vec<Term> {
        let mut formulas = self.stack.borrow().assertions.clone();
        formulas.extend(assumptions.iter().map(|&assumption| self.term(assumption, true)));
        if let Some(shard) = options.shard {
            let (terms, mut plain) = (&mut *self.context.terms_mut(), formulas.clone());
            plain.retain(|&formula| !terms.has_uninterpreted(formula));
            formulas.extend(shard.bounds(terms, &plain));
        }
        formulas
    }

    fn term(&self, expr: impl IntoExpr, is_formula: bool) -> Term {
        let term = expr.into_expr(&self.context).term();
        let sort = self.context.terms().sort_of(term);
        assert_eq!(sort == Sort::Bool, is_formula, "a term of sort {sort} cannot be used here");
        term
    }
}

/// Runs a task with subnormals and rounding to nearest, whatever the host has set. `None` where the
/// processor cannot be made to do that.
fn guarded<T>(task: impl FnOnce() -> Option<T>) -> Option<T> {
    environment::with_default(|| environment::is_default().then(task)?)
}

fn reported(check: impl FnOnce() -> Report) -> Report {
    let refusal = || Report::unknown(Reason::Incomplete(environment::REASON.into()));
    guarded(|| Some(check())).unwrap_or_else(refusal)
}

impl From<Problem> for Solver {
    fn from(problem: Problem) -> Self {
        let Problem { terms, assertions, objective, .. } = problem;
        let stack = Stack { assertions, objectives: Vec::from_iter(objective), ..Stack::default() };
        Self { context: terms.into(), stack: stack.into(), session: RefCell::default() }
    }
}
