//! Derivations on the signs of polynomials. Farkas combinations, Handelman and Schweighofer
//! identities, tangent planes and combinations of equations are all sums of products of facts.

use boxwood_expr::Sort;
use num_traits::One;

use super::knowledge::Knowledge;
use super::{residues, roots};
use crate::Fault;
use crate::algebra::{Polynomial, Signs, pay_for};
use crate::claim::Checker;
use crate::error::{Result, at, ensure};
use crate::format::{self, Inference, Summand};
use crate::limits::MAX_DEPTH;

/// A polynomial, and the signs that it may have.
#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub(super) polynomial: Polynomial,
    pub(super) signs: Signs,
}

impl Fact {
    fn constant(polynomial: Polynomial) -> Self {
        Self { signs: polynomial.evident_signs(), polynomial }
    }

    fn is_contradiction(&self) -> bool {
        self.signs & self.polynomial.evident_signs() == Signs::NONE
    }
}

impl Checker<'_> {
    pub(super) fn derivation(
        &mut self,
        mut facts: Vec<Fact>,
        known: &Knowledge,
        inferences: &[Inference],
    ) -> Result<()> {
        // Each case still to come, with the number of facts that hold in it.
        let mut waiting: Vec<(usize, Fact)> = Vec::new();
        for (position, inference) in inferences.iter().enumerate() {
            let cases = self.infer(inference, &facts, known)?;
            waiting.extend(
                cases
                    .into_iter()
                    .rev()
                    .filter(|case| !case.is_contradiction())
                    .map(|case| (facts.len(), case)),
            );
            ensure(waiting.len() <= MAX_DEPTH, Fault::Limit("depth"))?;
            let Some((shared, case)) = waiting.pop() else {
                return ensure(position + 1 == inferences.len(), Fault::OpenCase);
            };
            facts.truncate(shared);
            facts.push(case);
        }
        Err(Fault::OpenCase)
    }

    /// Facts of which at least one holds.
    fn infer(
        &mut self,
        inference: &Inference,
        facts: &[Fact],
        known: &Knowledge,
    ) -> Result<Vec<Fact>> {
        let budget = self.budget;
        budget.spend(20)?;
        let chosen = |positions: &[usize]| {
            positions.iter().map(|&position| at(facts, position)).collect::<Result<Vec<_>>>()
        };
        Ok(match inference {
            Inference::Comparison(id) => {
                let (formula, terms) = (self.table.formula(*id)?, &mut self.table.terms);
                let (a, b, signs) = known.comparison(terms, formula).ok_or(Fault::Term)?;
                ensure(known.is_defined(terms, formula), Fault::DoesNotFollow)?;
                let (a, b) =
                    (Polynomial::expand(terms, a, budget)?, Polynomial::expand(terms, b, budget)?);
                vec![Fact { polynomial: a.add(b.neg(), budget)?, signs }]
            }
            Inference::Sum(summands) => {
                let mut sum = Fact::constant(Polynomial::default());
                for summand in summands {
                    let Fact { polynomial, signs } = self.summand(summand, facts)?;
                    sum = Fact {
                        polynomial: sum.polynomial.add(polynomial, budget)?,
                        signs: sum.signs + signs,
                    };
                }
                vec![sum]
            }
            Inference::Factor(product, factors) => {
                vec![self.factor(at(facts, *product)?, factors, facts)?]
            }
            Inference::Split(polynomial, cases) => {
                ensure(
                    cases.len() <= 3
                        && cases.iter().fold(Signs::NONE, |all, &signs| all | signs) == Signs::ANY,
                    Fault::Cases,
                )?;
                let polynomial = self.polynomial(polynomial)?;
                cases.iter().map(|&signs| Fact { polynomial: polynomial.clone(), signs }).collect()
            }
            Inference::Branch(polynomial) => {
                let below = self.polynomial(polynomial)?;
                let is_whole =
                    below.degrees().keys().all(|&term| self.table.terms.sort_of(term) == Sort::Int);
                ensure(is_whole && below.denominator(budget)?.is_one(), Fault::Cases)?;
                let above = below.clone().add(Polynomial::one().neg(), budget)?;
                vec![
                    Fact { polynomial: below, signs: !Signs::POSITIVE },
                    Fact { polynomial: above, signs: !Signs::NEGATIVE },
                ]
            }
            Inference::Univariate(positions, cuts) => {
                roots::refute(&chosen(positions)?, cuts, budget).map(|()| Vec::new())?
            }
            Inference::Residues(positions, modulus) => {
                let equations = chosen(positions)?;
                residues::refute(&self.table.terms, &equations, *modulus, budget)
                    .map(|()| Vec::new())?
            }
            Inference::Intervals(conditions, moves) => {
                self.search(conditions, moves, facts, known).map(|()| Vec::new())?
            }
        })
    }

    fn polynomial(&self, written: &format::Polynomial) -> Result<Polynomial> {
        Polynomial::read(written, &self.table, self.budget)
    }

    fn summand(&self, summand: &Summand, facts: &[Fact]) -> Result<Fact> {
        let mut first = Fact::constant(self.polynomial(&summand.times)?);
        if let Some(base) = &summand.square {
            first = self.times(&first, &Fact::constant(self.polynomial(base)?), 2)?;
        }
        self.product(first, &summand.facts, facts)
    }

    fn product(&self, first: Fact, powers: &[(usize, u32)], facts: &[Fact]) -> Result<Fact> {
        powers.iter().try_fold(first, |product, &(position, n)| {
            self.times(&product, at(facts, position)?, n)
        })
    }

    fn times(&self, product: &Fact, factor: &Fact, exponent: u32) -> Result<Fact> {
        let polynomial =
            product.polynomial.mul(&factor.polynomial.pow(exponent, self.budget)?, self.budget)?;
        Ok(Fact { polynomial, signs: product.signs * factor.signs.pow(exponent) })
    }

    fn factor(&self, product: &Fact, factors: &[(usize, u32)], facts: &[Fact]) -> Result<Fact> {
        let (&(first, exponent), others) = factors.split_first().ok_or(Fault::Reference)?;
        let (first, rest) =
            (at(facts, first)?, self.product(Fact::constant(Polynomial::one()), others, facts)?);
        let unscaled = self.times(&rest, first, exponent)?.polynomial;
        let leading = [&product.polynomial, &unscaled].map(|p| p.0.values().next_back());
        let [Some(wanted), Some(found)] = leading else { return Err(Fault::Identity) };
        pay_for(wanted, self.budget)?;
        let scale = Polynomial::constant(wanted / found);
        ensure(unscaled.mul(&scale, self.budget)? == product.polynomial, Fault::Identity)?;
        let signs =
            first.signs.as_factor(exponent, scale.evident_signs() * rest.signs, product.signs);
        Ok(Fact { polynomial: first.polynomial.clone(), signs })
    }
}
