//! Deciding a growing set of formulas with functions and without quantifiers.
//!
//! The arithmetic is solved, the model is inspected, and the lemmas that it breaks are added, until a
//! model breaks none. Every round adds one of finitely many lemmas, so this ends.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Term, Terms};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::congruence::{Abstraction, Inspection};
use crate::{Options, Reason, Report, Verdict, refine};

/// While there are at most this many lemmas in all, they are added at once. Without them the
/// arithmetic can be a hard satisfiable problem where with them it is plainly unsatisfiable.
const FEW_LEMMAS: usize = 200;
/// Each round that fails allows this many more lemmas to be added ahead of need.
const LEMMAS_PER_ROUND: usize = 400;

pub(super) struct Ground {
    /// A copy of the arena, which gains variables and lemmas.
    pub(super) terms: Terms,
    pub(super) abstraction: Abstraction,
    /// Without a precision, since a loosened lemma would say nothing.
    options: Options,
    formulas: Vec<Term>,
    counters: IndexMap<&'static str, u64, FxBuildHasher>,
}

impl Ground {
    pub(super) fn new(terms: &Terms, options: &Options) -> Self {
        Self {
            terms: terms.clone(),
            abstraction: Abstraction::new(options.division),
            options: options.clone().with_precision(Default::default()),
            formulas: Vec::new(),
            counters: IndexMap::default(),
        }
    }

    pub(super) fn assert(&mut self, formulas: &[Term], budget: &Budget) -> Result<(), Exhausted> {
        self.formulas.extend(self.abstraction.purify(&mut self.terms, formulas, budget)?);
        let room = FEW_LEMMAS.saturating_sub(self.abstraction.lemmas.len());
        let pairs = self.abstraction.open_pairs(&self.terms, |_| true, room, budget)?;
        self.abstraction.tie(&mut self.terms, &pairs.unwrap_or_default(), budget)
    }

    /// A model has tables, and also values for the variables that were added here.
    pub(super) fn solve(&mut self, budget: &Budget) -> Result<Verdict, Exhausted> {
        let mut room = 0;
        loop {
            self.count("functions.rounds", 1);
            let formulas = self.purified();
            let model = match self.arithmetic(&formulas, budget)? {
                Verdict::Sat(model) => model,
                other => return Ok(other),
            };
            let clashes = match self.abstraction.inspect(&self.terms, model, budget)? {
                Inspection::Model(model) => return Ok(Verdict::Sat(*model)),
                Inspection::Inexact => return Ok(Verdict::Unknown(Reason::Incomplete)),
                Inspection::Clashes(clashes) => clashes,
            };
            self.abstraction.tie(&mut self.terms, &clashes, budget)?;
            room += LEMMAS_PER_ROUND;
            let broken: FxHashSet<_> =
                clashes.iter().map(|pair| self.abstraction.function_of(pair.0)).collect();
            let rest =
                self.abstraction.open_pairs(&self.terms, |f| broken.contains(&f), room, budget)?;
            self.abstraction.tie(&mut self.terms, &rest.unwrap_or_default(), budget)?;
        }
    }

    /// The formulas so far and their lemmas, as arithmetic.
    pub(super) fn purified(&self) -> Vec<Term> {
        [&self.formulas[..], &self.abstraction.lemmas].concat()
    }

    /// Decides formulas of arithmetic alone, apart from those that were asserted.
    pub(super) fn arithmetic(
        &mut self,
        formulas: &[Term],
        budget: &Budget,
    ) -> Result<Verdict, Exhausted> {
        let report = refine::decide(&self.terms, formulas, &self.options, budget);
        report.counters.iter().for_each(|&(name, count)| self.count(name, count));
        match report.verdict {
            Verdict::Unknown(Reason::Limit(limit)) => Err(limit),
            verdict => Ok(verdict),
        }
    }

    pub(super) fn count(&mut self, name: &'static str, count: u64) {
        *self.counters.entry(name).or_default() += count;
    }

    pub(super) fn report(mut self, verdict: Result<Verdict, Exhausted>) -> Report {
        self.count("functions.lemmas", self.abstraction.lemmas.len() as u64);
        let verdict = verdict.unwrap_or_else(|limit| Verdict::Unknown(Reason::Limit(limit)));
        Report { verdict, counters: self.counters.into_iter().collect() }
    }
}
