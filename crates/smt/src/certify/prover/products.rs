//! Handelman and Schweighofer identities as sums of products of facts.

use boxwood_budget::{Budget, Exhausted};
use boxwood_certificate::internal::format::Signs;
use boxwood_handelman::{Constraint, Factor, Proof, Refuter};
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use super::factors::normal_form;
use super::facts::{Derivation, Fact, Summand};
use super::{Found, Prover};

impl Prover<'_> {
    /// Farkas' lemma with the conclusions of the store's proof, if the facts imply what it assumes.
    pub(super) fn given_products(&mut self, facts: &[Fact]) -> Found {
        let Some(proof) = self.store.products.clone() else { return Ok(None) };
        let mut assumed = Vec::new();
        for hypothesis in proof.hypotheses() {
            let mut fact = Fact::unknown(hypothesis.polynomial().clone());
            let normal = normal_form(fact.polynomial());
            for multiple in facts.iter().filter(|known| *known.polynomial() == normal) {
                fact = multiple.first_factor(vec![(fact, 1)]);
            }
            assumed.push(fact);
        }
        let Some(all) = replay(&proof, assumed, self.budget)? else { return Ok(None) };
        match all.iter().find(|fact| fact.is_contradiction()) {
            Some(contradiction) => Ok(Some(Derivation::Fact(contradiction.clone()))),
            None => self.farkas(&[facts, &all].concat()),
        }
    }

    pub(super) fn products(&mut self, facts: &[Fact]) -> Found {
        let (mut oriented, mut constraints) = (Vec::new(), Vec::new());
        for fact in facts.iter().filter(|fact| fact.is_convex()) {
            let sign = if fact.signs().contains(Signs::NEGATIVE) { -1 } else { 1 };
            let fact = Fact::sum(vec![Summand::scaled(Rational::from(sign), fact)], self.budget)?;
            let kind = match fact.signs() {
                Signs::ZERO => Constraint::zero,
                Signs::POSITIVE => Constraint::positive,
                _ => Constraint::non_negative,
            };
            constraints.push(kind(fact.polynomial().clone()));
            oriented.push(fact);
        }
        let Some(proof) = Refuter::new(constraints).refute(self.budget)? else { return Ok(None) };
        let last = replay(&proof, oriented, self.budget)?.and_then(|mut facts| facts.pop());
        Ok(last.filter(Fact::is_contradiction).map(Derivation::Fact))
    }
}

/// Appends the conclusions of a proof to the facts for its hypotheses.
fn replay(
    proof: &Proof,
    mut facts: Vec<Fact>,
    budget: &Budget,
) -> Result<Option<Vec<Fact>>, Exhausted> {
    for (_, certificate) in proof.steps() {
        let mut summands = Vec::new();
        for (weight, product) in certificate.terms() {
            let mut summand = Summand::new(Polynomial::constant(weight.clone()), &[]);
            for (factor, exponent) in product.powers() {
                match factor {
                    Factor::Constraint(position) => {
                        summand.facts.push((facts[*position].clone(), *exponent))
                    }
                    Factor::Square(base) => {
                        *summand.square.get_or_insert_with(Polynomial::one) *=
                            &base.try_pow(*exponent, budget)?
                    }
                    Factor::Multiplier(any) => summand.times *= &any.try_pow(*exponent, budget)?,
                    _ => return Ok(None),
                }
            }
            summands.push(summand);
        }
        facts.push(Fact::sum(summands, budget)?);
    }
    Ok(Some(facts))
}
