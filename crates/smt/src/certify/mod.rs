//! Certificates for answers that are already known.
//!
//! A model is written down with what the checker cannot compute. A refutation is found again, by
//! methods that leave evidence: the assertions become clauses with no simplification, CDCL(T) logs
//! what it learns, the log is cut down to what the empty clause needs, and each lemma left gets a
//! derivation. So the ordinary search carries no logging, and a fault in it cannot reach a proof.
//!
//! If those methods fail, the full strategy runs and its lemmas are recorded as trusted where no
//! derivation is found. If that fails too, the empty clause itself is trusted. Last, the checker
//! reviews the evidence, so that what it cannot confirm is recorded as trusted too.

mod encode;
mod existence;
mod export;
mod field;
mod implication;
mod instances;
mod model;
mod prover;
mod roots;
mod search;
mod trim;
mod unbounded;

use boxwood_budget::Budget;
use boxwood_certificate::internal::Exporter;
use boxwood_certificate::internal::format::{Claim, Proof};
use boxwood_certificate::{Answer, Check, Statement};
use boxwood_expr::{Term, Terms, View};
use boxwood_num::Rational;
use boxwood_poly::Var;

use self::instances::Instance;
use crate::Model;
use crate::preprocess::is_transcendental;

/// What a proof may assume.
#[derive(Clone, Copy, Default)]
struct Premises<'a> {
    holding: &'a [Term],
    /// Formulas that are not true.
    failing: &'a [Term],
    /// Values of bound variables at which to instantiate quantifiers.
    points: &'a [Vec<(Var, Rational)>],
    /// The instances that those and the witnesses give.
    instances: &'a [Instance],
    /// Consequences of the constraints that are already proved, and may serve as lemmas.
    products: Option<&'a boxwood_handelman::Proof>,
    /// Whether the proof is to bound an optimum.
    is_bound: bool,
    /// Whether the proof is about a curve that leaves for infinity, where only series are exact.
    is_asymptotic: bool,
    /// Whether to do without second-order forms. Unlike the other contractions, they can gain less
    /// on the checker's narrower box than on the search's.
    is_cautious: bool,
}

impl Premises<'_> {
    fn are_transcendental(&self, terms: &Terms) -> bool {
        let parts = terms.reachable(&[self.holding, self.failing].concat());
        let is_interpreted = |term| !matches!(terms.view(term), View::Apply(..));
        parts.into_iter().any(|term| is_interpreted(term) && is_transcendental(terms, term))
    }
}

/// Looks for a model of a formula, which may have quantifiers.
type ModelSearch = fn(&Statement, &Budget) -> Option<Model>;

/// Writes the evidence for one statement. When the budget runs out, what is missing is recorded as
/// trusted, so there is always a result.
#[derive(Debug)]
pub struct Certifier<'a> {
    statement: &'a Statement,
    /// The statement's arena, grown by the terms of the evidence.
    terms: Terms,
    exporter: Exporter,
    search: ModelSearch,
    budget: &'a Budget,
}

impl<'a> Certifier<'a> {
    /// A certifier for the statement. Terms and variables given to it are those of its arena.
    pub fn new(statement: &'a Statement, budget: &'a Budget) -> Self {
        Self {
            statement,
            terms: statement.terms().clone(),
            exporter: Exporter::new(statement),
            search: model::ground_search,
            budget,
        }
    }

    /// Sets how the witnesses of quantifiers are found. The default takes no inner quantifier.
    #[must_use]
    pub fn with_search(self, search: ModelSearch) -> Self {
        Self { search, ..self }
    }

    /// Evidence that the assertions cannot all be true. Each of `points` gives values to the bound
    /// variables of some quantifiers, whose instances there are enough for the contradiction.
    pub fn unsat(mut self, points: &[Vec<(Var, Rational)>]) -> Check {
        let holding = self.statement.assertions();
        let mut attempt = |points| {
            self.persist(Premises { holding, points, ..Premises::default() }, Claim::Unsat)
        };
        let first = attempt(points);
        // The search may have ended by other means than its points. Without them, instances are guessed.
        let second = (first.has_gap() && !points.is_empty()).then(|| attempt(&[]));
        second.filter(|check| !check.has_gap()).unwrap_or(first)
    }

    /// Evidence that the model makes the assertions true.
    pub fn sat(mut self, model: &Model) -> Check {
        let mut attempt = |degree| {
            let written = self.model(self.statement.assertions(), model, degree);
            self.conclude(written.map(Claim::Sat))
        };
        let check = attempt(model::USUAL_DEGREE);
        if check.answer() == Answer::Unproved { attempt(model::HIGHEST_DEGREE) } else { check }
    }

    /// Evidence that the model makes the loosened assertions true.
    pub fn delta_sat(mut self, model: &Model) -> Check {
        let written = self.model(self.statement.assertions(), model, model::USUAL_DEGREE);
        self.conclude(written.map(Claim::DeltaSat))
    }

    /// Evidence that the objective is at least as good as `attained` in the model, and nowhere
    /// better than `bound`.
    pub fn optimum(mut self, model: &Model, attained: &Rational, bound: &Rational) -> Check {
        let Some((objective, better)) = self.statement.objective() else {
            return Check::unproved("there is no objective");
        };
        let [as_good, improved] =
            [(better.flipped().negated(), attained), (better, bound)].map(|(relation, value)| {
                let value = self.terms.number(value.clone());
                [self.statement.assertions(), &[self.terms.compare(relation, objective, value)]]
                    .concat()
            });
        let model = match self.model(&as_good, model, model::USUAL_DEGREE) {
            Ok(model) => model,
            Err(reason) => return Check::unproved(reason),
        };
        self.persist(
            Premises { holding: &improved, is_bound: true, ..Premises::default() },
            |proof| {
                let (attained, bound) = (attained.into(), bound.into());
                Claim::Optimum { model: model.clone(), attained, bound, proof }
            },
        )
    }

    /// The check for a claim that rests on a refutation, which is sought again with caution if the
    /// checker cannot repeat it.
    fn persist(&mut self, premises: Premises<'_>, claim: impl Fn(Proof) -> Claim) -> Check {
        let mut attempt = |is_cautious| {
            let proof = self.refute(Premises { is_cautious, ..premises });
            self.conclude(Ok(claim(proof)))
        };
        let first = attempt(false);
        let second = first.has_refused_step().then(|| attempt(true));
        second.filter(|check| !check.has_gap()).unwrap_or(first)
    }

    fn finish(self, claim: Claim) -> Check {
        self.exporter.finish(self.statement, claim, self.budget)
    }

    /// The check for a claim, or for the reason why there is none. Another attempt may follow.
    fn conclude(&self, claim: Result<Claim, &str>) -> Check {
        let finish = |claim| self.exporter.clone().finish(self.statement, claim, self.budget);
        claim.map_or_else(Check::unproved, finish)
    }

    fn refute(&mut self, premises: Premises<'_>) -> Proof {
        let instances = &self.instances(premises);
        let premises = Premises { instances, ..premises };
        let attempt = search::refute(&self.terms, premises, self.statement.division(), self.budget);
        match attempt {
            Some(mut refutation) => {
                let proof = export::proof(&mut refutation, &mut self.exporter, self.budget);
                self.terms = refutation.store.terms;
                proof
            }
            None => export::trusted_refutation(),
        }
    }
}
