//! A refutation in the certificate's own terms.

use boxwood_budget::Budget;
use boxwood_certificate::internal::Exporter;
use boxwood_certificate::internal::format::{self, Atom, Condition, Inference, Move, Proof, Rule};
use boxwood_expr::Term;
use rustc_hash::FxHashMap;

use super::encode::{Encoding, Source};
use super::instances::Instance;
use super::prover::{ProofStore, Writer};
use super::search::Refutation;
use super::trim::trim;
use crate::sat::Literal;

/// Work for the derivation of one lemma that has none yet.
const LEMMA_WORK: u64 = 20_000_000;

pub(super) fn trusted_refutation() -> Proof {
    Proof {
        atoms: Vec::new(),
        steps: vec![(Vec::new(), Rule::Trusted("the search as a whole".into()))],
    }
}

pub(super) fn proof(
    refutation: &mut Refutation,
    exporter: &mut Exporter,
    budget: &Budget,
) -> Proof {
    let Refutation { encoding, lemmas, learnt, store } = refutation;
    let given = encoding.sources.len() + lemmas.len();
    let clauses: Vec<&[Literal]> = encoding
        .problem
        .clauses()
        .chain(lemmas.iter().chain(&*learnt).map(Vec::as_slice))
        .collect();
    let Some(hints) = trim(&clauses, given, encoding.problem.atoms.len(), budget) else {
        return trusted_refutation();
    };
    let mut export = Export {
        encoding,
        store,
        exporter,
        proof: Proof::default(),
        formulas: FxHashMap::default(),
        polynomials: FxHashMap::default(),
    };
    let mut positions = vec![None; clauses.len()];
    for (position, hints) in hints.iter().enumerate() {
        let (Some(hints), mut clause) = (hints, clauses[position].to_vec()) else { continue };
        if budget.spend(100 * clause.len() as u64).is_err() {
            return trusted_refutation();
        }
        let rule = match export.encoding.sources.get(position) {
            Some(source) => export.rule(source, &clause),
            None if position < given => Some(export.lemma(&mut clause, budget)),
            None => {
                Some(Rule::Resolution(hints.iter().filter_map(|&hint| positions[hint]).collect()))
            }
        };
        if let Some(rule) = rule {
            positions[position] = Some(export.proof.steps.len());
            let clause = clause.iter().map(|&literal| export.literal(literal)).collect();
            export.proof.steps.push((clause, rule));
        }
    }
    export.proof
}

struct Export<'a> {
    encoding: &'a Encoding,
    store: &'a mut ProofStore,
    exporter: &'a mut Exporter,
    proof: Proof,
    formulas: FxHashMap<Term, format::Literal>,
    polynomials: FxHashMap<usize, format::Literal>,
}

impl Export<'_> {
    fn id(&mut self, term: Term) -> format::TermId {
        self.exporter.id(&self.store.terms, term)
    }

    fn literal(&mut self, literal: Literal) -> format::Literal {
        let (index, next) =
            (literal.variable().index(), self.proof.atoms.len() as format::Literal + 1);
        let (number, is_positive) = match self.encoding.formulas.get(&index) {
            Some(&(formula, holds)) => (*self.formulas.entry(formula).or_insert(next), holds),
            None => (*self.polynomials.entry(index).or_insert(next), true),
        };
        if number == next {
            let atom = match self.encoding.problem.constraint(literal.variable().positive()) {
                Some(c) => Atom::Sign(
                    Writer::new(self.store, self.exporter).polynomial(c.polynomial()),
                    c.relation().into(),
                ),
                None => Atom::Holds(self.id(self.encoding.formulas[&index].0)),
            };
            self.proof.atoms.push(atom);
        }
        if is_positive == literal.is_positive() { number } else { -number }
    }

    /// `None` for a clause that the certificate does not need.
    fn rule(&mut self, source: &Source, clause: &[Literal]) -> Option<Rule> {
        Some(match *source {
            Source::Assumption(formula) => Rule::Assumption(self.id(formula)),
            Source::Connective(formula) => Rule::Connective(self.id(formula)),
            Source::Defined(comparison, part) => Rule::Defined(self.id(comparison), self.id(part)),
            Source::Definition(term) => Rule::Definition(self.id(term)),
            Source::Congruence(a, b) => Rule::Congruence(self.id(a), self.id(b)),
            Source::Law(name, ref subjects) => {
                Rule::Law(name.into(), subjects.iter().map(|&subject| self.id(subject)).collect())
            }
            Source::Instance(Instance { formula, values: None, .. }) => {
                Rule::Skolem(self.id(formula))
            }
            Source::Instance(Instance { formula, body, values: Some(ref values), .. }) => {
                let terms = &self.store.terms;
                let numbers = values.iter().map(|&value| terms.as_number(value).map(Into::into));
                // The older rule takes no weak claim, which only a partial formula can have.
                let is_plain = !terms.has_quantifier(body)
                    && clause.last().is_some_and(|guard| {
                        self.encoding.formulas[&guard.variable().index()].1 != guard.is_positive()
                            || !terms.may_be_undefined(formula)
                    });
                match numbers.collect::<Option<_>>().filter(|_| is_plain) {
                    Some(numbers) => Rule::Instance(self.id(formula), numbers),
                    None => {
                        let values = values.iter().map(|&value| self.id(value)).collect();
                        Rule::Instantiate(self.id(formula), values)
                    }
                }
            }
            Source::Expansion(formula) => {
                // The comparison is fact 1, and a multiple of the negated atom, which is fact 0.
                let multiple = (clause.len() > 1).then(|| Inference::Factor(1, vec![(0, 1)]));
                Rule::Arithmetic(
                    [Inference::Comparison(self.id(formula))].into_iter().chain(multiple).collect(),
                )
            }
            Source::Evaluation(formula) => {
                let conditions = vec![Condition::Comparison(self.id(formula))];
                Rule::Arithmetic(vec![Inference::Intervals(
                    conditions,
                    vec![Move::Contract(0), Move::Close],
                )])
            }
            Source::Alias => return None,
        })
    }

    /// Justifies a lemma, whose literals it puts in the order that the derivation expects.
    fn lemma(&mut self, clause: &mut Vec<Literal>, budget: &Budget) -> Rule {
        let mut hypotheses: Vec<Literal> = clause.iter().map(|&literal| !literal).collect();
        hypotheses.sort_unstable();
        hypotheses.dedup();
        *clause = hypotheses.iter().map(|&literal| !literal).collect();
        let problem = &self.encoding.problem;
        match budget.share(LEMMA_WORK, |budget| self.store.derivation(problem, &hypotheses, budget))
        {
            Some(derivation) => {
                Rule::Arithmetic(Writer::new(self.store, self.exporter).derivation(
                    &derivation,
                    problem,
                    &hypotheses,
                ))
            }
            None => Rule::Trusted("a lemma of the search".into()),
        }
    }
}
