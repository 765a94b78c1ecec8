//! Refutes conjunctions in the calculus of the certificate format.
//!
//! Cheap and final methods come first: Farkas' lemma, Sturm's theorem, a search over boxes and
//! Handelman products. Where they fail, typically because constraints touch, the conjunction is made
//! simpler by substitution, by eliminating a variable or by a case split, and they are tried
//! again.

mod boxes;
mod combination;
mod eliminate;
mod factors;
mod facts;
mod float;
mod forms;
mod linear;
mod narrowing;
mod products;
mod quadratic;
mod residues;
mod series;
mod univariate;
mod walk;
mod writer;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Sort, Term, Terms};
use boxwood_num::Relation;
use boxwood_poly::{Polynomial, Var};
pub(super) use facts::Derivation;
use facts::{Case, Fact, Hypothesis, Origin};
pub(super) use float::Float;
use rustc_hash::FxHashMap;
pub(super) use writer::Writer;

use super::Premises;
use super::encode::Encoding;
use crate::sat::Literal;
use crate::{Meaning, Problem};

/// Splits and eliminations on one path.
const MAX_DEPTH: usize = 40;

type Found = Result<Option<Derivation>, Exhausted>;
type Method<P> = fn(&mut P, &[Fact]) -> Found;

pub(super) enum Attempt {
    /// These literals are contradictory, and the store has the derivation.
    Refuted(Vec<Literal>),
    /// More work might help.
    Starved,
    Stuck,
}

/// The terms of the evidence, and the derivations found so far.
pub(super) struct ProofStore {
    pub(super) terms: Terms,
    leaves: FxHashMap<Var, Term>,
    division: Division,
    products: Option<boxwood_handelman::Proof>,
    is_cautious: bool,
    uses_series: bool,
    /// By sorted hypotheses.
    derivations: FxHashMap<Vec<Literal>, Derivation>,
    /// Searches over boxes, so that a larger share of work takes up where the last one stopped.
    walks: FxHashMap<Vec<boxes::Key>, walk::Race>,
}

impl ProofStore {
    pub(super) fn new(encoding: &Encoding, division: Division, premises: Premises<'_>) -> Self {
        let (products, is_cautious) = (premises.products.cloned(), premises.is_cautious);
        let (terms, leaves) = (encoding.problem.terms().clone(), encoding.leaves.clone());
        let uses_series = premises.is_asymptotic || premises.are_transcendental(&terms);
        let (derivations, walks) = Default::default();
        Self { terms, leaves, division, products, is_cautious, uses_series, derivations, walks }
    }

    pub(super) fn refute(
        &mut self,
        problem: &Problem,
        literals: &[Literal],
        budget: &Budget,
    ) -> Result<Attempt, Exhausted> {
        let (found, is_starved) = self.attempt(problem, literals, budget)?;
        let Some(derivation) = found else {
            return Ok(if is_starved { Attempt::Starved } else { Attempt::Stuck });
        };
        let subset = derivation.hypotheses();
        self.derivations.insert(subset.clone(), derivation);
        Ok(Attempt::Refuted(subset))
    }

    /// The derivation for sorted hypotheses: the one kept, or a new one.
    pub(super) fn derivation(
        &mut self,
        problem: &Problem,
        literals: &[Literal],
        budget: &Budget,
    ) -> Option<Derivation> {
        self.derivations
            .get(literals)
            .cloned()
            .or_else(|| self.attempt(problem, literals, budget).ok()?.0)
    }

    fn attempt(
        &mut self,
        problem: &Problem,
        literals: &[Literal],
        budget: &Budget,
    ) -> Result<(Option<Derivation>, bool), Exhausted> {
        let (mut facts, mut comparisons) = (Vec::new(), Vec::new());
        for &literal in literals {
            match problem.meaning(literal) {
                Meaning::Polynomial(c) => facts.push(Fact::new(
                    c.polynomial().clone(),
                    c.relation().into(),
                    Origin::Hypothesis(literal),
                )),
                Meaning::Term(formula, relation) => comparisons.push(Hypothesis {
                    literal,
                    formula,
                    holds: relation == Relation::Equal,
                }),
                Meaning::Boolean => {}
            }
        }
        let mut prover =
            Prover { store: self, budget, factors: FxHashMap::default(), is_starved: false };
        let found = prover.start(facts, &comparisons)?;
        Ok((found, prover.is_starved))
    }

    fn term_of(&mut self, variable: Var) -> Term {
        self.leaves.get(&variable).copied().unwrap_or_else(|| self.terms.variable(variable))
    }

    fn is_whole(&self, polynomial: &Polynomial) -> bool {
        polynomial.variables().iter().all(|&variable| self.terms.sort(variable) == Sort::Int)
    }
}

/// One attempt at one conjunction.
struct Prover<'a> {
    store: &'a mut ProofStore,
    budget: &'a Budget,
    factors: FxHashMap<Polynomial, Vec<(Polynomial, u32)>>,
    /// Whether a method ran out of its share.
    is_starved: bool,
}

impl Prover<'_> {
    /// Runs a method on one part in `parts` of the remaining work.
    fn sharing(&mut self, parts: u64, method: impl FnOnce(&mut Self) -> Found) -> Found {
        let budget = self.budget;
        match budget.share(budget.remaining() / parts, |_| method(self)) {
            Err(Exhausted::Work) => {
                self.is_starved = true;
                budget.check().map(|()| None)
            }
            found => found,
        }
    }

    fn start(&mut self, facts: Vec<Fact>, comparisons: &[Hypothesis]) -> Found {
        for method in [Self::farkas, Self::given_products, Self::residues] {
            if let Some(found) = method(self, &facts)? {
                return Ok(Some(found));
            }
        }
        if !comparisons.is_empty() {
            let is_hopeless = facts.iter().all(|fact| fact.polynomial().is_linear())
                && self.store.leaves.is_empty();
            if let Some(found) =
                self.sharing(if is_hopeless { 1 } else { 2 }, |p| p.boxes(&facts, comparisons))?
            {
                return Ok(Some(found));
            }
        }
        self.prove(facts, 0)
    }

    fn prove(&mut self, mut facts: Vec<Fact>, depth: usize) -> Found {
        loop {
            facts = self.simplify(facts)?;
            if let Some(contradiction) = facts.iter().find(|fact| fact.is_contradiction()) {
                return Ok(Some(Derivation::Fact(contradiction.clone())));
            }
            if !self.substitute(&mut facts)? {
                break;
            }
        }
        let quick: [(u64, Method<Self>); 3] = [
            (2, Self::farkas_with_signs),
            (2, Self::univariate),
            (6, |prover, facts| prover.boxes(facts, &[])),
        ];
        for (parts, method) in quick {
            if let Some(found) = self.sharing(parts, |prover| method(prover, &facts))? {
                return Ok(Some(found));
            }
        }
        if depth == 0
            && let Some(found) = self.sharing(6, |prover| prover.products(&facts))?
        {
            return Ok(Some(found));
        }
        if depth == MAX_DEPTH {
            return Ok(None);
        }
        match self.next_step(&facts)? {
            None => Ok(None),
            Some(Step::Replace(simpler)) => self.prove(simpler, depth + 1),
            Some(Step::Split(split, cases)) => self.cases(&facts, split, cases, depth),
        }
    }

    fn cases(
        &mut self,
        facts: &[Fact],
        split: facts::Split,
        cases: Vec<Fact>,
        depth: usize,
    ) -> Found {
        let mut refuted = Vec::new();
        for fact in cases {
            let Some(derivation) =
                self.prove([facts, std::slice::from_ref(&fact)].concat(), depth + 1)?
            else {
                return Ok(None);
            };
            if !derivation.uses(&fact) {
                return Ok(Some(derivation));
            }
            refuted.push(Case { fact, derivation });
        }
        Ok(Some(Derivation::Cases(split, refuted)))
    }

    fn next_step(&mut self, facts: &[Fact]) -> Result<Option<Step>, Exhausted> {
        Ok(match self.round(facts).or(self.split_factor(facts)?) {
            None => self.eliminate(facts)?,
            step => step,
        })
    }
}

/// A way to make a conjunction simpler.
enum Step {
    /// Consequences to refute in its place.
    Replace(Vec<Fact>),
    Split(facts::Split, Vec<Fact>),
}
