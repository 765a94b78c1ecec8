//! A derivation as the checker reads it: a flat list, in which facts are positions on a stack.

use boxwood_certificate::internal::Exporter;
use boxwood_certificate::internal::format::{self, Inference, Number};
use boxwood_expr::Term;
use boxwood_num::Rational;
use boxwood_poly::Polynomial;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::ProofStore;
use super::facts::{Condition, Derivation, Fact, Move, Origin, Point, Split, Summand};
use crate::Problem;
use crate::sat::Literal;

/// Tells the facts on the stack apart. A hypothesis is known by its literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Hypothesis(Literal),
    Derived(usize),
}

fn key(fact: &Fact) -> Key {
    if let Origin::Hypothesis(literal) = fact.origin() {
        Key::Hypothesis(*literal)
    } else {
        Key::Derived(fact.identity())
    }
}

fn number(value: f64) -> Number {
    (&Rational::from_f64(value).unwrap_or_default()).into()
}

pub(in crate::certify) struct Writer<'a> {
    store: &'a mut ProofStore,
    exporter: &'a mut Exporter,
    stack: IndexSet<Key, FxBuildHasher>,
    inferences: Vec<Inference>,
}

impl<'a> Writer<'a> {
    pub(in crate::certify) fn new(store: &'a mut ProofStore, exporter: &'a mut Exporter) -> Self {
        Self { store, exporter, stack: IndexSet::default(), inferences: Vec::new() }
    }

    pub(in crate::certify) fn polynomial(&mut self, polynomial: &Polynomial) -> format::Polynomial {
        let mut variable = |variable| {
            let term = self.store.term_of(variable);
            self.id(term)
        };
        polynomial
            .terms()
            .iter()
            .map(|(m, c)| (c.into(), m.powers().iter().map(|&(v, n)| (variable(v), n)).collect()))
            .collect()
    }

    /// `hypotheses` are the negations of the clause's literals, in order and without repeats.
    pub(in crate::certify) fn derivation(
        mut self,
        derivation: &Derivation,
        problem: &Problem,
        hypotheses: &[Literal],
    ) -> Vec<Inference> {
        let polynomial =
            hypotheses.iter().filter(|&&literal| problem.atoms.comparison(literal).is_some());
        self.stack.extend(polynomial.map(|&literal| Key::Hypothesis(literal)));
        self.close(derivation);
        self.inferences
    }

    fn id(&mut self, term: Term) -> format::TermId {
        self.exporter.id(&self.store.terms, term)
    }

    /// Writes the inferences that close the current case.
    fn close(&mut self, derivation: &Derivation) {
        let mut premises = Vec::new();
        for fact in derivation.premises() {
            // The checker closes the case at the first contradiction, wherever that turns up.
            let Some(position) = self.place(fact) else { return };
            premises.push(position);
        }
        match derivation {
            Derivation::Fact(_) => {
                let times = self.polynomial(&Polynomial::one());
                self.inferences.push(Inference::Sum(vec![format::Summand {
                    times,
                    square: None,
                    facts: vec![(premises[0], 1)],
                }]));
            }
            Derivation::Univariate(_, cuts) => self
                .inferences
                .push(Inference::Univariate(premises, cuts.iter().map(Into::into).collect())),
            Derivation::Residues(_, modulus) => {
                self.inferences.push(Inference::Residues(premises, *modulus))
            }
            Derivation::Boxes(conditions, slots, moves) => {
                let condition = |condition: &Condition| match condition {
                    Condition::Fact(fact, term) => {
                        format::Condition::Fact(self.position(fact), self.id(*term))
                    }
                    Condition::Comparison(hypothesis) => {
                        format::Condition::Comparison(self.id(hypothesis.formula))
                    }
                };
                let conditions = conditions.iter().map(condition).collect();
                self.inferences.push(Inference::Intervals(
                    conditions,
                    moves.iter().map(|step| written_move(step, slots)).collect(),
                ));
            }
            Derivation::Cases(split, cases) => {
                let polynomial = self.polynomial(cases[0].fact.polynomial());
                self.inferences.push(match split {
                    Split::Signs => Inference::Split(
                        polynomial,
                        cases.iter().map(|case| case.fact.signs()).collect(),
                    ),
                    Split::Whole => Inference::Branch(polynomial),
                });
                let shared = self.stack.len();
                for case in cases {
                    self.stack.truncate(shared);
                    self.stack.insert(key(&case.fact));
                    self.close(&case.derivation);
                }
            }
        }
    }

    fn position(&self, fact: &Fact) -> usize {
        self.stack.get_index_of(&key(fact)).expect("a fact is placed before it is read")
    }

    /// Derives a fact unless it is on the stack. `None` if a contradiction closed the case.
    fn place(&mut self, goal: &Fact) -> Option<usize> {
        let mut pending = vec![(goal, false)];
        while let Some((fact, is_ready)) = pending.pop() {
            if self.stack.contains(&key(fact)) {
                continue;
            }
            if !is_ready {
                pending.push((fact, true));
                pending.extend(fact.parents().into_iter().map(|parent| (parent, false)));
                continue;
            }
            let inference = match fact.origin() {
                Origin::Sum(summands) => {
                    Inference::Sum(summands.iter().map(|summand| self.summand(summand)).collect())
                }
                Origin::Factor(product, factors) => {
                    Inference::Factor(self.position(product), self.powers(factors))
                }
                Origin::Hypothesis(_) | Origin::Case => {
                    unreachable!("suppositions are on the stack from the start")
                }
            };
            self.inferences.push(inference);
            if fact.is_contradiction() {
                return None;
            }
            self.stack.insert(key(fact));
        }
        Some(self.position(goal))
    }

    fn powers(&self, facts: &[(Fact, u32)]) -> Vec<(usize, u32)> {
        facts.iter().map(|(fact, exponent)| (self.position(fact), *exponent)).collect()
    }

    fn summand(&mut self, Summand { times, square, facts }: &Summand) -> format::Summand {
        let square = square.as_ref().map(|base| self.polynomial(base));
        format::Summand { times: self.polynomial(times), square, facts: self.powers(facts) }
    }
}

fn written_move(step: &Move, slots: &[Term]) -> format::Move {
    let weighted =
        |weights: &[(usize, f64)]| weights.iter().map(|&(c, w)| (c, number(w))).collect();
    let point = |point: &Point| {
        let coordinate = |slot: &Term| point.iter().find(|entry| entry.0 == *slot);
        slots.iter().map(|slot| number(coordinate(slot).map_or(0.0, |entry| entry.1))).collect()
    };
    let slot = |term: &Term| slots.iter().position(|slot| slot == term).unwrap_or(0);
    match step {
        Move::Contract(condition) => format::Move::Contract(*condition),
        Move::Combine(weights, centre) => format::Move::Combine(weighted(weights), point(centre)),
        Move::Expand(weights, centre, anchor) => {
            format::Move::Expand(weighted(weights), point(centre), point(anchor))
        }
        Move::Series(condition, term, approach) => format::Move::Series {
            condition: *condition,
            variable: slot(term),
            centre: Number(approach.centre.clone()),
            above: approach.is_above,
            power: approach.power,
            terms: approach.terms,
        },
        Move::Split(term, point) => format::Move::Split(slot(term), number(*point)),
        Move::Close => format::Move::Close,
    }
}
