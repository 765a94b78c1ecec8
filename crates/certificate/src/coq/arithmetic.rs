//! Derivations on the signs of polynomials, as tactics. The rules of sign give a sum of products its
//! signs as it stands, and `field` shows that it equals its expansion.

use boxwood_expr::View;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::terms::relation_name;
use super::truth::Truths;
use super::{Result, Writer, refuse};
use crate::Fault;
use crate::algebra::{Polynomial, Signs, pay_for};
use crate::error::at;
use crate::format::{self, Inference, Summand};
use crate::limits::MAX_DEPTH;

/// `proof` shows that an expression whose expansion is `polynomial` has one of the signs.
#[derive(Clone)]
pub(super) struct Fact {
    pub(super) polynomial: Polynomial,
    pub(super) signs: Signs,
    pub(super) proof: String,
}

pub(super) fn signs_name(signs: Signs) -> &'static str {
    const NAMES: [&str; 8] = ["No", "Neg", "Zero", "NonPos", "Pos", "NonZero", "NonNeg", "Any"];
    let bits = [(Signs::NEGATIVE, 1), (Signs::ZERO, 2), (Signs::POSITIVE, 4)];
    NAMES[bits.iter().filter(|bit| signs.contains(bit.0)).map(|bit| bit.1).sum::<usize>()]
}

fn number(value: BigRational) -> Fact {
    let literal = format!("({})%Z {}%positive", value.numer(), value.denom());
    let polynomial = Polynomial::constant(value);
    let signs = polynomial.evident_signs();
    Fact { polynomial, signs, proof: format!("(number {} {literal} eq_refl)", signs_name(signs)) }
}

fn combine(rule: &str, a: &Fact, b: &Fact, signs: Signs, polynomial: Polynomial) -> Fact {
    let [s, t, u] = [a.signs, b.signs, signs].map(signs_name);
    Fact {
        polynomial,
        signs,
        proof: format!("({rule} {s} {t} {u} eq_refl {} {})", a.proof, b.proof),
    }
}

/// The tactic for two facts with one polynomial and no sign in common.
fn clash(a: &Fact, b: &Fact) -> String {
    let [s, t] = [a.signs, b.signs].map(signs_name);
    format!("refine (clash {s} {t} eq_refl {} {} _); field.", a.proof, b.proof)
}

/// A case that is still to come.
struct Case {
    /// The number of earlier facts that hold in it.
    shared: usize,
    fact: Fact,
    /// The tactic that brings in its fact.
    opening: String,
}

impl Writer<'_> {
    /// Coq keeps its open goals in the order in which the checker takes the cases.
    pub(super) fn derivation(
        &mut self,
        mut facts: Vec<Fact>,
        truths: &Truths,
        inferences: &[Inference],
    ) -> Result<String> {
        let (mut body, mut waiting) = (String::new(), Vec::new());
        for (position, inference) in inferences.iter().enumerate() {
            self.budget.spend(100)?;
            let cases = self.infer(inference, &format!("fact{position}"), &facts, truths)?;
            let case = |(fact, opening)| Case { shared: facts.len(), fact, opening };
            waiting.extend(cases.into_iter().rev().map(case));
            if waiting.len() > 2 * MAX_DEPTH {
                return Err(Fault::Limit("depth").into());
            }
            loop {
                let Some(Case { shared, fact, opening }) = waiting.pop() else { return Ok(body) };
                body += &format!("  {opening}\n");
                if fact.signs & fact.polynomial.evident_signs() != Signs::NONE {
                    facts.truncate(shared);
                    facts.push(fact);
                    break;
                }
                body += &format!("  {}\n", clash(&fact, &self.evident(fact.polynomial.clone())?));
            }
        }
        Err(Fault::OpenCase.into())
    }

    /// Facts of which one holds, each with the tactic that names it.
    fn infer(
        &mut self,
        inference: &Inference,
        name: &str,
        facts: &[Fact],
        truths: &Truths,
    ) -> Result<Vec<(Fact, String)>> {
        let (mut opening, budget) = (String::new(), self.budget);
        let found = match inference {
            Inference::Comparison(id) => {
                let formula = self.table.formula(*id)?;
                let terms = &mut self.table.terms;
                let View::Compare(relation, a, b) = terms.view(formula) else {
                    return Err(Fault::Term.into());
                };
                let difference = Polynomial::expand(terms, a, budget)?
                    .add(Polynomial::expand(terms, b, budget)?.neg(), budget)?;
                let sides = [(formula, relation), (terms.not(formula), relation.negated())];
                let known = |(side, relation)| Some((truths.get(terms, side, true)?, relation));
                match sides.into_iter().find_map(known) {
                    None => self.unknown(difference)?,
                    Some((evidence, relation)) => {
                        let kind = relation_name(relation);
                        let proof = format!("(of_{kind} (stable not_{kind} {evidence}))");
                        Fact { polynomial: difference, signs: relation.into(), proof }
                    }
                }
            }
            Inference::Sum(summands) => {
                let parts = summands.iter().map(|summand| self.summand(summand, facts));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                self.sum(&parts)?
            }
            Inference::Factor(product, factors) => {
                self.factor(at(facts, *product)?, factors, facts, name, &mut opening)?
            }
            Inference::Split(written, cases) => return self.split(written, cases, name),
            Inference::Univariate(..) => return refuse("a count of roots by Sturm's theorem"),
            other => {
                let is_search = matches!(other, Inference::Intervals(..));
                return refuse(if is_search {
                    "a search over boxes"
                } else {
                    "a step on whole values"
                });
            }
        };
        let (signs, text) = (signs_name(found.signs), self.polynomial(&found.polynomial)?);
        opening += &format!(
            "assert ({name} : has {signs} {text}) by (refine (cast {} _); field).",
            found.proof
        );
        Ok(vec![(Fact { proof: name.into(), ..found }, opening)])
    }

    /// Each case but the last is refuted first, which leaves the other signs for the rest.
    fn split(
        &mut self,
        written: &format::Polynomial,
        cases: &[Signs],
        name: &str,
    ) -> Result<Vec<(Fact, String)>> {
        let polynomial = Polynomial::read(written, &self.table, self.budget)?;
        let text = self.polynomial(&polynomial)?;
        let (mut left, mut proof, mut all) = (Signs::ANY, format!("(any {text})"), Vec::new());
        for (index, &signs) in cases.iter().enumerate() {
            let [s, t, u] = [left, signs, left & !signs].map(signs_name);
            let opening = if index + 1 == cases.len() {
                format!("pose proof (divide {s} No {t} eq_refl {proof} (none _)) as {name}.")
            } else {
                proof = format!("(divide {s} {t} {u} eq_refl {proof} {name}not{index})");
                format!("assert ({name}not{index} : has {t} {text} -> False); [intro {name}|].")
            };
            left = left & !signs;
            all.push((Fact { polynomial: polynomial.clone(), signs, proof: name.into() }, opening));
        }
        Ok(all)
    }

    /// Rules out, one at a time, the signs of the first factor that the product cannot come from.
    fn factor(
        &mut self,
        product: &Fact,
        factors: &[(usize, u32)],
        facts: &[Fact],
        name: &str,
        opening: &mut String,
    ) -> Result<Fact> {
        let (&(first, exponent), others) = factors.split_first().ok_or(Fault::Reference)?;
        let mut first = at(facts, first)?.clone();
        let rest = self.product(number(BigRational::one()), others, facts)?;
        let unscaled = self.times(rest.clone(), &first, exponent)?.polynomial;
        let leading = [&product.polynomial, &unscaled].map(|p| p.0.values().next_back());
        let [Some(wanted), Some(found)] = leading else { return Err(Fault::Identity.into()) };
        pay_for(wanted, self.budget)?;
        let rest = self.times(rest, &number(wanted / found), 1)?;
        let allowed = first.signs.as_factor(exponent, rest.signs, product.signs);
        let text = self.polynomial(&first.polynomial)?;
        for (index, sign) in (first.signs & !allowed).members().enumerate() {
            let supposed = Fact { signs: sign, proof: "supposed".into(), ..first.clone() };
            let refutation = clash(product, &self.times(rest.clone(), &supposed, exponent)?);
            let [s, t, u] = [first.signs, sign, first.signs & !sign].map(signs_name);
            *opening += &format!(
                "assert ({name}not{index} : has {t} {text} -> False).\n  \
                 {{ intro supposed. {refutation} }}\n  "
            );
            first.proof = format!("(divide {s} {t} {u} eq_refl {} {name}not{index})", first.proof);
            first.signs = first.signs & !sign;
        }
        Ok(first)
    }

    fn unknown(&mut self, polynomial: Polynomial) -> Result<Fact> {
        let proof = format!("(any {})", self.polynomial(&polynomial)?);
        Ok(Fact { polynomial, signs: Signs::ANY, proof })
    }

    /// The sign of a constant; any sign otherwise.
    fn evident(&mut self, polynomial: Polynomial) -> Result<Fact> {
        if polynomial.evident_signs() == Signs::ANY {
            return self.unknown(polynomial);
        }
        Ok(number(polynomial.0.into_values().next().unwrap_or_else(BigRational::zero)))
    }

    /// A balanced sum, so that the proof term is shallow.
    fn sum(&self, parts: &[Fact]) -> Result<Fact> {
        let (left, right) = match parts {
            [] => return Ok(number(BigRational::zero())),
            [only] => return Ok(only.clone()),
            _ => parts.split_at(parts.len() / 2),
        };
        let (a, b) = (self.sum(left)?, self.sum(right)?);
        let polynomial = a.polynomial.clone().add(b.polynomial.clone(), self.budget)?;
        Ok(combine("add", &a, &b, a.signs + b.signs, polynomial))
    }

    fn summand(&mut self, summand: &Summand, facts: &[Fact]) -> Result<Fact> {
        let mut first =
            self.evident(Polynomial::read(&summand.times, &self.table, self.budget)?)?;
        if let Some(base) = &summand.square {
            let base = self.evident(Polynomial::read(base, &self.table, self.budget)?)?;
            first = self.times(first, &base, 2)?;
        }
        self.product(first, &summand.facts, facts)
    }

    fn product(&self, first: Fact, powers: &[(usize, u32)], facts: &[Fact]) -> Result<Fact> {
        powers.iter().try_fold(first, |product, &(position, exponent)| {
            self.times(product, at(facts, position)?, exponent)
        })
    }

    /// `product * factor^exponent`, by repeated squaring.
    fn times(&self, mut product: Fact, factor: &Fact, exponent: u32) -> Result<Fact> {
        if exponent % 2 == 1 {
            let polynomial = product.polynomial.mul(&factor.polynomial, self.budget)?;
            product = combine("mul", &product, factor, product.signs * factor.signs, polynomial);
        }
        if exponent < 2 {
            return Ok(product);
        }
        let (polynomial, signs) = (factor.polynomial.pow(2, self.budget)?, factor.signs.pow(2));
        let [s, u] = [factor.signs, signs].map(signs_name);
        let proof = format!("(square {s} {u} eq_refl {})", factor.proof);
        self.times(product, &Fact { polynomial, signs, proof }, exponent / 2)
    }
}
