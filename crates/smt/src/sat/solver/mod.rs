//! The solver's state and its main loop.

mod analyse;
mod lemmas;
mod propagate;
mod reduce;

use std::collections::VecDeque;

use boxwood_budget::{Budget, Exhausted};
pub(crate) use lemmas::Lemma;

use crate::sat::clauses::Clauses;
use crate::sat::order::Order;
use crate::sat::restart::Restarts;
use crate::sat::trail::{Reason, Trail};
use crate::sat::{Deductions, Literal, Theory, Variable};

/// The result of a search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// [`Solver::value`] gives an assignment that satisfies the clauses and the theory.
    Satisfiable,
    /// These assumptions, in the order given, cannot hold together.
    Unsatisfiable(Vec<Literal>),
}

/// A clause that the solver took or derived, apart from those given to [`Solver::add_clause`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ProofStep {
    /// The theory vouches for it.
    Lemma(Vec<Literal>),
    /// Unit propagation on the earlier clauses refutes its negation.
    Learnt(Vec<Literal>),
}

/// What the search has done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    /// Decisions made.
    pub(crate) decisions: u64,
    /// Conflicts analysed.
    pub(crate) conflicts: u64,
    /// Literals whose clauses were visited.
    pub(crate) propagations: u64,
    /// Literals that the theory implied.
    pub(crate) theory_propagations: u64,
    /// Clauses from the theory.
    pub(crate) lemmas: u64,
    /// Restarts.
    pub(crate) restarts: u64,
    /// Clauses deleted.
    pub(crate) deleted: u64,
}

impl Statistics {
    /// The counters with their names.
    pub(crate) fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("sat.decisions", self.decisions),
            ("sat.conflicts", self.conflicts),
            ("sat.propagations", self.propagations),
            ("sat.theory-propagations", self.theory_propagations),
            ("sat.lemmas", self.lemmas),
            ("sat.restarts", self.restarts),
            ("sat.deleted", self.deleted),
        ]
    }
}

/// An incremental CDCL solver. Methods panic on a literal whose variable it did not create.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solver {
    pub(crate) trail: Trail,
    /// Clauses that wait to be attached.
    pub(crate) lemmas: VecDeque<Lemma>,
    pub(crate) statistics: Statistics,
    clauses: Clauses,
    order: Order,
    phases: Vec<bool>,
    restarts: Restarts,
    analysis: analyse::Scratch,
    /// The clauses of the trail's literals before this place have been visited.
    propagated: usize,
    /// The assumptions of the last call, which are the first decisions on the trail.
    assumed: Vec<Literal>,
    reductions: u64,
    refuted: bool,
    proof: Option<Vec<ProofStep>>,
}

impl Solver {
    /// A solver with no variables.
    #[cfg(test)]
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// A solver that logs a [`proof`](Self::proof).
    #[cfg(any(test, feature = "certificate"))]
    pub(crate) fn with_proof() -> Self {
        Self { proof: Some(Vec::new()), ..Self::default() }
    }

    /// The log so far; empty unless made by [`with_proof`](Self::with_proof). After a refutation
    /// without assumptions it ends with the empty clause.
    #[cfg(any(test, feature = "certificate"))]
    pub(crate) fn proof(&self) -> &[ProofStep] {
        self.proof.as_deref().unwrap_or_default()
    }

    /// What the search has done.
    pub(crate) fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// The number of variables.
    pub(crate) fn variable_count(&self) -> usize {
        self.trail.variable_count()
    }

    /// A new variable.
    pub(crate) fn add_variable(&mut self) -> Variable {
        let variable = self.trail.add_variable();
        self.clauses.watches.extend([Vec::new(), Vec::new()]);
        self.order.add_variable(variable);
        self.phases.push(false);
        self.analysis.add_variable();
        variable
    }

    /// Adds a clause, which the next [`solve`](Self::solve) takes in without starting afresh.
    pub(crate) fn add_clause(&mut self, clause: &[Literal]) {
        self.lemmas.push_back(Lemma::Input(clause.to_vec()));
    }

    /// Makes the next decision on the literal's variable try to make the literal true.
    pub(crate) fn prefer(&mut self, literal: Literal) {
        self.phases[literal.variable().index()] = literal.is_positive();
    }

    /// The literal's value in the current assignment, if it has one.
    #[inline]
    pub(crate) fn value(&self, literal: Literal) -> Option<bool> {
        self.trail.value(literal)
    }

    /// Whether the literal is true without any decision.
    pub(crate) fn is_fixed(&self, literal: Literal) -> bool {
        self.trail.is_fixed(literal)
    }

    /// Undoes all decisions.
    pub(crate) fn restart(&mut self, theory: &mut impl Theory) {
        self.backtrack(0, theory);
    }

    /// Searches for an assignment that makes the assumptions true. Every call must get the same
    /// theory. After an exhausted budget, a call with the same assumptions goes on from there.
    pub(crate) fn solve(
        &mut self,
        assumptions: &[Literal],
        theory: &mut impl Theory,
        budget: &Budget,
    ) -> Result<Answer, Exhausted> {
        if assumptions != self.assumed {
            self.restart(theory);
            assumptions.clone_into(&mut self.assumed);
        }
        loop {
            self.settle(theory, budget)?;
            if self.refuted {
                return Ok(Answer::Unsatisfiable(Vec::new()));
            }
            if self.reduction_is_due() {
                self.restart(theory);
                self.reduce(budget);
            } else if self.restarts.take_due() {
                self.statistics.restarts += 1;
                self.restart(theory);
            } else if let Some(&assumption) = assumptions.get(self.trail.level()) {
                if self.value(assumption) == Some(false) {
                    return Ok(Answer::Unsatisfiable(self.failed(assumption, theory)));
                }
                self.decide(assumption, theory);
            } else if let Some(variable) = self.next_variable() {
                let phase = theory.phase(variable).unwrap_or(self.phases[variable.index()]);
                self.decide(variable.literal(phase), theory);
            } else {
                return Ok(Answer::Satisfiable);
            }
        }
    }

    /// Propagates and learns until neither the clauses nor the theory have more to say.
    fn settle(&mut self, theory: &mut impl Theory, budget: &Budget) -> Result<(), Exhausted> {
        while !self.refuted {
            self.attach_lemmas(theory, budget);
            budget.spend(1)?;
            if self.refuted {
                break;
            } else if let Some(conflict) = self.propagate(budget) {
                let clause = self.clauses.literals(conflict).to_vec();
                self.learn(&clause, theory, budget);
            } else {
                let asked = theory.propagate(&mut Deductions(self), budget);
                self.explain_eagerly(theory);
                asked?;
                if self.lemmas.is_empty() && self.propagated == self.trail.literals.len() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn next_variable(&mut self) -> Option<Variable> {
        std::iter::from_fn(|| self.order.pop()).find(|v| self.trail.value(v.positive()).is_none())
    }

    /// Opens a level, which stays empty if the literal is an assumption that already holds.
    fn decide(&mut self, literal: Literal, theory: &mut impl Theory) {
        self.statistics.decisions += 1;
        self.trail.level_starts.push(self.trail.literals.len());
        theory.push_level();
        if self.value(literal).is_none() {
            self.trail.assign(literal, Reason::None);
        }
    }

    fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |literal| {
                self.phases[literal.variable().index()] = literal.is_positive();
                self.order.insert(literal.variable());
            });
            self.propagated = self.propagated.min(self.trail.literals.len());
            theory.backtrack(level, self.trail.literals.len());
        }
    }

    fn refute(&mut self) {
        self.refuted = true;
        self.log(ProofStep::Learnt, &[]);
    }

    fn log(&mut self, step: fn(Vec<Literal>) -> ProofStep, clause: &[Literal]) {
        if let Some(proof) = &mut self.proof {
            proof.push(step(clause.to_vec()));
        }
    }
}
