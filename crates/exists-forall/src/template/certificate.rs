//! The question whether each conclusion is a combination of its premises.
//!
//! A *generator* is a polynomial that the premises keep from being negative: a product of premises
//! (Farkas for degree one, Handelman above), or a square times a premise (Putinar). The squares are
//! those of a monomial, or of a sum or difference of two, so that finding their weights is linear.
//! A multiple of an equation may have either sign. An implication holds if the conclusion is a sum of
//! generators with weights that are not negative, or if zero is such a sum with a positive weight on
//! a strictly positive generator, since then the premises never hold. Comparing coefficients turns
//! that into constraints on the unknowns and the weights, which are solved exactly.
//!
//! For linear premises and conclusions, Motzkin's transposition theorem gives the converse.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Polynomial, Relation, Sort, Term, Terms, Var};
use boxwood_poly::Monomial;

use super::implication::{Implication, Inequality, coefficients};
use crate::normal::Problem;
use crate::session::Session;

/// An implication that needs more generators than this rules its family out.
const MOST_GENERATORS: usize = 1_500;

/// The generators that are allowed.
#[derive(Clone, Copy)]
pub(super) struct Family {
    /// How far products may pass the degree of the implication. `None` allows no products.
    pub(super) extra_degree: Option<u32>,
    pub(super) squares: bool,
    pub(super) multiplier: Multiplier,
}

/// The weight of a premise that holds unknowns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Multiplier {
    /// 0 or 1. The unknowns can often make up for the scale.
    Switch,
    Free,
}

pub(super) struct Question {
    /// A model of these satisfies the problem.
    pub(super) formulas: Vec<Term>,
    /// Whether the problem has a model only if they do.
    pub(super) is_equivalent: bool,
}

/// The question for these generators, one list for each implication.
pub(super) fn question(
    session: &mut Session,
    problem: &Problem,
    implications: &[Implication],
    generators: &[Vec<Inequality>],
    family: Family,
) -> Result<Question, Exhausted> {
    let mut formulas: Vec<_> = problem.ground.iter().map(|&(_, formula)| formula).collect();
    let mut is_equivalent = true;
    for (implication, generators) in implications.iter().zip(generators) {
        let size: usize = generators.iter().map(|g| 3 + g.polynomial.terms().len()).sum();
        session
            .budget
            .spend(40 * (size + implication.conclusion.polynomial.terms().len()) as u64)?;
        formulas.push(combination(&mut session.terms, implication, generators, family.multiplier));
        is_equivalent &= implication.is_faithful
            && implication.is_linear()
            && (family.multiplier == Multiplier::Free || !implication.has_template_premise());
    }
    Ok(Question { formulas, is_equivalent })
}

/// The generators that the premises without unknowns give. `None` if they are too many.
pub(super) fn generators(
    implication: &Implication,
    family: Family,
    budget: &Budget,
) -> Result<Option<Vec<Inequality>>, Exhausted> {
    let parts = implication.premises.iter().chain([&implication.conclusion]);
    let own_degree = parts.map(|part| implication.degree(&part.polynomial)).max().unwrap_or(0);
    let degree = family.extra_degree.map_or(0, |extra| own_degree + extra);
    let (equations, inequalities): (Vec<_>, Vec<_>) = implication
        .premises
        .iter()
        .filter(|premise| !implication.has_unknowns(premise))
        .cloned()
        .partition(|premise| premise.relation == Relation::Equal);
    let one = Inequality { polynomial: Polynomial::one(), relation: Relation::Greater };
    // Each product comes with the position of its last factor.
    let mut products = vec![(one.clone(), 0)];
    let mut next = 0;
    while let Some((product, last)) = products.get(next).cloned() {
        for (index, factor) in inequalities.iter().enumerate().skip(last) {
            if next == 0 || product.polynomial.degree() + factor.polynomial.degree() <= degree {
                let polynomial = product.polynomial.try_mul(&factor.polynomial, budget)?;
                products.push((
                    Inequality { polynomial, relation: product.relation.min(factor.relation) },
                    index,
                ));
            }
        }
        next += 1;
        if products.len() > MOST_GENERATORS {
            return Ok(None);
        }
    }
    let mut found: Vec<_> = products.into_iter().map(|product| product.0).collect();
    let room = |premise: &Inequality| degree.saturating_sub(premise.polynomial.degree());
    for equation in &equations {
        let Some(basis) = monomials(&implication.variables, room(equation)) else {
            return Ok(None);
        };
        for factor in basis {
            found.push(Inequality {
                polynomial: factor.try_mul(&equation.polynomial, budget)?,
                ..*equation
            });
        }
    }
    for premise in [&one].into_iter().chain(&inequalities).filter(|_| family.squares) {
        let Some(basis) = monomials(&implication.variables, room(premise) / 2) else {
            return Ok(None);
        };
        if found.len() + basis.len() * basis.len() > MOST_GENERATORS {
            return Ok(None);
        }
        for (index, a) in basis.iter().enumerate().skip(1) {
            for root in basis[..index].iter().flat_map(|b| [a + b, a - b]).chain([a.clone()]) {
                let polynomial = root.pow(2).try_mul(&premise.polynomial, budget)?;
                found.push(Inequality { polynomial, relation: Relation::GreaterEqual });
            }
        }
    }
    Ok(Some(found))
}

/// The monomials up to a degree, 1 first. `None` if there are too many.
fn monomials(variables: &[Var], degree: u32) -> Option<Vec<Polynomial>> {
    let mut found = vec![Monomial::one()];
    for &var in variables {
        for index in 0..found.len() {
            let base = found[index].clone();
            found.extend(
                (1..=degree - base.degree()).map(|power| &base * &Monomial::power(var, power)),
            );
            if found.len() > MOST_GENERATORS {
                return None;
            }
        }
    }
    Some(found.into_iter().map(|monomial| Polynomial::term(monomial, 1.into())).collect())
}

/// A sum of polynomials with weights, by the monomials in the quantified variables.
struct Identity<'i> {
    terms: &'i mut Terms,
    variables: &'i [Var],
    summands: BTreeMap<Monomial, Vec<Term>>,
}

impl Identity<'_> {
    fn fresh(&mut self, sort: Sort) -> Term {
        let var = self.terms.declare("multiplier", sort);
        self.terms.variable(var)
    }

    /// Adds the polynomial times a number, or if `weight` is a formula, where that is true.
    fn add(&mut self, polynomial: &Polynomial, weight: Term) {
        let terms = &mut *self.terms;
        for (monomial, coefficient) in coefficients(polynomial, self.variables) {
            let (coefficient, zero) = (terms.from_polynomial(&coefficient), terms.number(0));
            let summand = match terms.sort_of(weight) {
                Sort::Bool => terms.ite(weight, coefficient, zero),
                _ => terms.mul(&[weight, coefficient]),
            };
            self.summands.entry(monomial).or_default().push(summand);
        }
    }
}

/// Says that the implication has a certificate.
fn combination(
    terms: &mut Terms,
    implication: &Implication,
    generators: &[Inequality],
    multiplier: Multiplier,
) -> Term {
    let zero = terms.number(0);
    let mut identity =
        Identity { terms, variables: &implication.variables, summands: BTreeMap::new() };
    let (mut conditions, mut strict_weights, mut strict) = (Vec::new(), Vec::new(), Vec::new());
    let templates = implication.premises.iter().filter(|premise| implication.has_unknowns(premise));
    let switched = templates.map(|premise| (premise, multiplier == Multiplier::Switch));
    for (part, is_switched) in generators.iter().map(|generator| (generator, false)).chain(switched)
    {
        let weight = identity.fresh(if is_switched { Sort::Bool } else { Sort::Real });
        identity.add(&part.polynomial, weight);
        match (part.relation, is_switched) {
            (Relation::Equal, true) => {
                let opposite = identity.fresh(Sort::Bool);
                identity.add(&-&part.polynomial, opposite);
            }
            (Relation::Greater, true) => strict.push(weight),
            (_, true) | (Relation::Equal, _) => {}
            (relation, false) => {
                conditions.push(identity.terms.compare(Relation::GreaterEqual, weight, zero));
                strict_weights.extend((relation == Relation::Greater).then_some(weight));
            }
        }
    }
    let concludes = identity.fresh(Sort::Bool);
    identity.add(&-&implication.conclusion.polynomial, concludes);
    let Identity { terms, summands, .. } = identity;
    for summands in summands.values() {
        let sum = terms.add(summands);
        conditions.push(terms.compare(Relation::Equal, sum, zero));
    }
    let slack = terms.add(&strict_weights);
    strict.push(terms.compare(Relation::Greater, slack, zero));
    strict.extend((implication.conclusion.relation != Relation::Greater).then_some(concludes));
    conditions.push(terms.or(&strict));
    let certificate = terms.and(&conditions);
    terms.or(&[&implication.excuses[..], &[certificate]].concat())
}
