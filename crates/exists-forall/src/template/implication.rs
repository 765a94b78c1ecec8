//! Requirements as implications between polynomial constraints.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Expander, Node, Polynomial, Rational, Relation, Sort, Term, Var};
use boxwood_poly::Monomial;

use crate::normal::{Problem, Requirement, dependents, disjuncts};
use crate::session::Session;

/// A premise with `or` is split into at most this many cases; past that it is left out.
const MOST_CASES: usize = 32;

/// The polynomial is zero, at least zero, or above zero.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Inequality {
    pub(super) polynomial: Polynomial,
    pub(super) relation: Relation,
}

/// One of the `excuses` holds, or for all values of the variables the premises imply the conclusion.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Implication {
    pub(super) variables: Vec<Var>,
    pub(super) excuses: Vec<Term>,
    pub(super) premises: Vec<Inequality>,
    pub(super) conclusion: Inequality,
    /// Whether no premise was left out, and the variables are real.
    pub(super) is_faithful: bool,
}

/// Implications that together imply the requirements. `None` if a conclusion is not polynomial.
pub(super) fn gather(
    session: &mut Session,
    problem: &Problem,
) -> Result<Option<Vec<Implication>>, Exhausted> {
    let (mut expander, mut implications) = (Expander::new(), Vec::new());
    for requirement in &problem.requirements {
        let Requirement { variables, inequality, guard, .. } = requirement;
        let Some(excess) = expander.expand(&session.terms, inequality.excess, session.budget)?
        else {
            return Ok(None);
        };
        let relation = if inequality.strict { Relation::Greater } else { Relation::GreaterEqual };
        let start = Implication {
            variables: variables.clone(),
            excuses: Vec::new(),
            premises: Vec::new(),
            conclusion: Inequality { polynomial: -excess, relation },
            is_faithful: variables.iter().all(|&var| session.terms.sort(var) == Sort::Real),
        };
        for mut implication in cases(session, &mut expander, start, *guard)? {
            if implication.tidy(session.budget)? {
                implications.push(implication);
            }
        }
    }
    Ok(Some(implications))
}

/// `start` with each way for `guard` to be false as its premises.
fn cases(
    session: &Session,
    expander: &mut Expander,
    start: Implication,
    guard: Term,
) -> Result<Vec<Implication>, Exhausted> {
    let terms = &session.terms;
    let varying = dependents(terms, &[guard], |var| start.variables.contains(&var));
    let (mut pending, mut done) = (vec![(start, disjuncts(terms, &[guard]))], Vec::new());
    while let Some((mut case, mut rest)) = pending.pop() {
        session.budget.spend(50)?;
        let Some(disjunct) = rest.pop() else {
            done.push(case);
            continue;
        };
        let room = MOST_CASES.saturating_sub(pending.len() + done.len());
        match (terms.node(disjunct), expander.constraint(terms, disjunct, session.budget)?) {
            (Node::Boolean(false), _) => {}
            _ if !varying.contains(&disjunct) => case.excuses.push(disjunct),
            (Node::And(parts), _) if parts.len() <= room => {
                let branch =
                    |&part| (case.clone(), [&rest[..], &disjuncts(terms, &[part])].concat());
                pending.extend(parts.iter().map(branch));
                continue;
            }
            (_, Some(constraint)) if constraint.relation() != Relation::Equal || room >= 2 => {
                let (polynomial, mut relation) =
                    (constraint.polynomial(), constraint.relation().negated());
                if relation == Relation::NotEqual {
                    let mut other = case.clone();
                    other.premises.push(Inequality {
                        polynomial: polynomial.clone(),
                        relation: Relation::Greater,
                    });
                    pending.push((other, rest.clone()));
                    relation = Relation::Less;
                }
                case.premises.push(match relation {
                    Relation::Less | Relation::LessEqual => {
                        Inequality { polynomial: -polynomial, relation: relation.flipped() }
                    }
                    _ => Inequality { polynomial: polynomial.clone(), relation },
                });
            }
            _ => case.is_faithful = false,
        }
        pending.push((case, rest));
    }
    Ok(done)
}

impl Implication {
    /// The degree in the quantified variables.
    pub(super) fn degree(&self, polynomial: &Polynomial) -> u32 {
        let of = |term: &(Monomial, _)| self.variables.iter().map(|&v| term.0.degree_in(v)).sum();
        polynomial.terms().iter().map(of).max().unwrap_or(0)
    }

    pub(super) fn has_unknowns(&self, premise: &Inequality) -> bool {
        premise.polynomial.variables().iter().any(|var| !self.variables.contains(var))
    }

    pub(super) fn is_linear(&self) -> bool {
        self.premises
            .iter()
            .chain([&self.conclusion])
            .all(|part| self.degree(&part.polynomial) <= 1)
    }

    pub(super) fn has_template_premise(&self) -> bool {
        self.premises.iter().any(|premise| self.has_unknowns(premise))
    }

    /// Solves the equations among the premises that define a variable, and drops the premises that
    /// plainly say nothing. Returns `false` if the premises plainly contradict each other.
    fn tidy(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        loop {
            let mut kept: Vec<Inequality> = Vec::new();
            for Inequality { polynomial, relation } in std::mem::take(&mut self.premises) {
                budget.spend(30 * (1 + kept.len() + polynomial.terms().len()) as u64)?;
                if let Some(value) = polynomial.as_constant() {
                    if relation.holds(value.sign()) {
                        continue;
                    }
                    return Ok(false);
                }
                let size = polynomial.leading_term().map_or(Rational::one(), |term| term.1.abs());
                let new = Inequality { polynomial: polynomial.scale(&size.recip()), relation };
                if !merge(&mut kept, new) {
                    return Ok(false);
                }
            }
            self.premises = kept;
            let Some((var, value)) = self.definition() else { break };
            for part in self.premises.iter_mut().chain([&mut self.conclusion]) {
                part.polynomial = part.polynomial.substitute(var, &value, budget)?;
            }
        }
        let parts = || self.premises.iter().chain([&self.conclusion]);
        let occurs = |&var: &Var| parts().any(|part| part.polynomial.contains(var));
        self.variables = self.variables.iter().copied().filter(occurs).collect();
        Ok(true)
    }

    /// A variable that a premise without unknowns equates to a polynomial, and that polynomial.
    fn definition(&self) -> Option<(Var, Polynomial)> {
        let equations =
            self.premises.iter().filter(|p| p.relation == Relation::Equal && !self.has_unknowns(p));
        equations
            .flat_map(|premise| self.variables.iter().map(move |&var| (premise, var)))
            .find_map(|(Inequality { polynomial, .. }, var)| {
                let slope =
                    polynomial.derivative(var).as_constant().filter(|slope| !slope.is_zero())?;
                Some((var, polynomial.coefficient_in(var, 0).scale(&-slope.recip())))
            })
    }
}

/// Adds a premise, joining it with one that is parallel to it. Returns whether they can both hold.
fn merge(premises: &mut Vec<Inequality>, new: Inequality) -> bool {
    let is_weak = |premise: &Inequality| premise.relation == Relation::GreaterEqual;
    for index in 0..premises.len() {
        let old = &premises[index];
        if old.relation == Relation::Equal || new.relation == Relation::Equal {
            continue;
        }
        if let Some(slack) = (&old.polynomial - &new.polynomial).as_constant() {
            if slack.is_positive() || slack.is_zero() && is_weak(old) {
                premises.remove(index);
                return merge(premises, new);
            }
            return true;
        }
        if let Some(width) =
            (&old.polynomial + &new.polynomial).as_constant().filter(|w| !w.is_positive())
        {
            let is_point = width.is_zero() && is_weak(old) && is_weak(&new);
            premises[index].relation = Relation::Equal;
            return is_point;
        }
    }
    premises.push(new);
    true
}

/// For each monomial in `variables`, its coefficient, which is a polynomial in the unknowns.
pub(super) fn coefficients(
    polynomial: &Polynomial,
    variables: &[Var],
) -> BTreeMap<Monomial, Polynomial> {
    let mut found: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
    for (monomial, coefficient) in polynomial.terms() {
        let part = |inside: bool| {
            let powers = monomial.powers().iter().copied();
            Monomial::from_powers(powers.filter(|(var, _)| variables.contains(var) == inside))
        };
        found.entry(part(true)).or_default().push((part(false), coefficient.clone()));
    }
    found.into_iter().map(|(monomial, terms)| (monomial, Polynomial::from_terms(terms))).collect()
}
