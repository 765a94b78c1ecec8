//! The state that all parts of one run share.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{Tape, Workspace};
use boxwood_expr::{Division, Rational, Term, Terms, Var};
use boxwood_smt::{Model, Query};
use rustc_hash::FxHashMap;

use crate::normal::WORK_PER_NODE;
use crate::{Options, Statistics};

/// An arena that is copied when a term is first added, which a helping thread seldom does.
pub(crate) struct Arena<'a>(Cow<'a, Terms>);

impl Arena<'_> {
    pub(crate) fn into_owned(self) -> Terms {
        self.0.into_owned()
    }
}

impl Deref for Arena<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.0
    }
}

impl DerefMut for Arena<'_> {
    fn deref_mut(&mut self) -> &mut Terms {
        self.0.to_mut()
    }
}

pub(crate) struct Session<'a> {
    /// The caller's arena, extended by the terms of this run.
    pub(crate) terms: Arena<'a>,
    pub(crate) options: &'a Options,
    pub(crate) budget: &'a Budget,
    pub(crate) statistics: Statistics,
    pub(crate) workspace: Workspace,
    pub(crate) rng: fastrand::Rng,
    /// The evidence for an `Unsat` verdict.
    pub(crate) refuting_points: Vec<Vec<(Var, Rational)>>,
    /// The tactic that gave the last answer, which a related question tries first.
    pub(crate) winner: Option<&'static str>,
    solver: boxwood_smt::Session,
    first_spent: u64,
}

/// The answer of the quantifier-free solver.
pub(crate) enum Ground {
    Sat(Model),
    Unsat,
    /// More work might decide it.
    OutOfWork,
    Unknown,
}

impl<'a> Session<'a> {
    pub(crate) fn new(terms: &'a Terms, options: &'a Options, budget: &'a Budget) -> Self {
        Self {
            terms: Arena(Cow::Borrowed(terms)),
            options,
            budget,
            statistics: Statistics::default(),
            workspace: Workspace::new(),
            rng: fastrand::Rng::with_seed(options.seed),
            refuting_points: Vec::new(),
            winner: None,
            solver: boxwood_smt::Session::default(),
            first_spent: budget.spent(),
        }
    }

    /// The work allowed to a step that may not end: as much as the run has had so far. Repeating
    /// such a step therefore wastes only a constant factor.
    pub(crate) fn share(&self) -> u64 {
        const LEAST: u64 = 2_000_000;
        LEAST.max(self.spent())
    }

    /// Records a point that a refutation used. Its variables are those that the caller wrote.
    pub(crate) fn cite(&mut self, originals: &[Var], point: &[Rational]) {
        let point: Vec<_> = originals.iter().copied().zip(point.iter().cloned()).collect();
        if !point.is_empty() && !self.refuting_points.contains(&point) {
            self.refuting_points.push(point);
        }
    }

    /// The work of this run so far.
    pub(crate) fn spent(&self) -> u64 {
        self.budget.spent() - self.first_spent
    }

    /// A tape whose slots are the positions in `variables`, which must cover the outputs'.
    pub(crate) fn compile(&self, outputs: &[Term], variables: &[Var], division: Division) -> Tape {
        let slots: FxHashMap<_, _> = variables.iter().map(|var| var.index()).zip(0..).collect();
        let tape = Tape::compile(&self.terms, outputs, division).expect("quantifiers are gone");
        self.budget.record(20 * tape.cost());
        tape.with_slots(|old| slots[&old])
    }

    /// `roots` with `values` in place of `variables`.
    pub(crate) fn substitute(
        &mut self,
        roots: &[Term],
        variables: &[Var],
        values: &[Rational],
    ) -> Vec<Term> {
        let numbers: Vec<_> = values.iter().map(|value| self.terms.number(value.clone())).collect();
        self.replace(roots, variables, &numbers)
    }

    /// `roots` with `images` in place of `variables`.
    pub(crate) fn replace(
        &mut self,
        roots: &[Term],
        variables: &[Var],
        images: &[Term],
    ) -> Vec<Term> {
        let images: FxHashMap<_, _> = variables.iter().zip(images).collect();
        let before = self.terms.len();
        let replaced = self.terms.substitute_all(roots, |var| images.get(&var).map(|&&term| term));
        self.budget.record(3 * WORK_PER_NODE * (self.terms.len() - before + roots.len()) as u64);
        replaced
    }

    /// Decides quantifier-free `assertions` with at most `work` units.
    pub(crate) fn check(&mut self, assertions: &[Term], work: u64) -> Result<Ground, Exhausted> {
        self.statistics.smt_checks += 1;
        let Options { division, seed, ref smt, .. } = *self.options;
        let options =
            smt.0.clone().with_division(division).with_seed(seed).with_precision(Rational::zero());
        let report = self.budget.share(work, |budget| {
            self.solver.check(&self.terms, &Query::new(assertions), &options, budget)
        });
        self.budget.check()?;
        Ok(match report.into_verdict() {
            boxwood_smt::Verdict::Sat(model) => Ground::Sat(model),
            boxwood_smt::Verdict::Unsat { .. } => Ground::Unsat,
            boxwood_smt::Verdict::Unknown(boxwood_smt::Reason::Limit(_)) => Ground::OutOfWork,
            _ => Ground::Unknown,
        })
    }
}

/// Runs `task` on at most `work` units. `None` if only that share ran out.
pub(crate) fn within<T>(
    budget: &Budget,
    work: u64,
    task: impl FnOnce(&Budget) -> Result<T, Exhausted>,
) -> Result<Option<T>, Exhausted> {
    match budget.share(work, task) {
        Ok(result) => Ok(Some(result)),
        Err(_) => budget.check().map(|()| None),
    }
}
