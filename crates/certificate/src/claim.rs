//! What each kind of claim needs.

use std::collections::HashMap;

use boxwood_budget::Budget;
use boxwood_expr::{Division, Sort, Term, Terms, Var, View};
use boxwood_num::Relation;
use num_traits::Signed;

use crate::algebra::{Polynomial, is_less, pay_for};
use crate::error::{Result, ensure};
use crate::format::{Claim, Model, Number, Proof, TermId};
use crate::review::Review;
use crate::table::{Table, substitute};
use crate::{Certificate, Check, Error, Fault, Statement};

/// The result for a certificate with no fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Every claim is proved.
    Valid,
    /// Every claim is proved if some steps without evidence are right.
    #[non_exhaustive]
    Incomplete {
        /// How many.
        trusted: usize,
    },
}

/// The state of checking one claim.
pub(crate) struct Checker<'a> {
    pub(crate) table: Table,
    pub(crate) division: Division,
    pub(crate) budget: &'a Budget,
    pub(crate) trusted: usize,
    /// The step being checked, for error messages.
    pub(crate) step: Option<usize>,
    pub(crate) version: u64,
    /// Present only while the writer tries its own evidence.
    pub(crate) review: Option<&'a mut Review>,
}

/// Checks that a certificate answers each statement in turn. [`Check::answer`] tells which answers
/// those are.
///
/// Memory is bounded only through work, so limit the budget for a certificate of unknown origin.
pub fn check(
    statements: &[Statement],
    certificate: &Certificate,
    budget: &Budget,
) -> std::result::Result<Verdict, Error> {
    let (expected, found) = (statements.len(), certificate.checks().len());
    ensure(expected == found, Fault::CheckCount { expected, found })?;
    let mut trusted = 0;
    for (position, (statement, check)) in statements.iter().zip(certificate.checks()).enumerate() {
        let invalid = |fault, step| Error { fault, check: Some(position), step };
        let mut checker =
            Checker::new(statement, check, None, budget).map_err(|fault| invalid(fault, None))?;
        let outcome = checker.claim(statement, &check.written.claim);
        outcome.map_err(|fault| invalid(fault, checker.step))?;
        trusted += checker.trusted;
    }
    Ok(if trusted == 0 { Verdict::Valid } else { Verdict::Incomplete { trusted } })
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        statement: &Statement,
        check: &Check,
        review: Option<&'a mut Review>,
        budget: &'a Budget,
    ) -> Result<Self> {
        let table = Table::new(statement, &check.written.terms, budget)?;
        let (division, version) = (statement.division, check.version);
        Ok(Self { table, division, budget, trusted: 0, step: None, version, review })
    }

    pub(crate) fn claim(&mut self, statement: &Statement, claim: &Claim) -> Result<()> {
        let assertions = &statement.assertions;
        let is_formula = |&term: &Term| self.table.terms.sort_of(term) == Sort::Bool;
        let is_objective_numeric = statement.objective.is_none_or(|(term, _)| !is_formula(&term));
        ensure(assertions.iter().all(is_formula) && is_objective_numeric, Fault::Term)?;
        // Any problem has an enclosing polyhedron, so one must not pass for an answer.
        let is_polyhedron = matches!(claim, Claim::Implies { .. });
        let is_empty = matches!(claim, Claim::Unproved(_));
        ensure(is_empty || is_polyhedron == statement.is_linearization, Fault::WrongClaim)?;
        match (claim, statement.objective, &statement.precision) {
            (Claim::Sat(model), None, _) => self.model(assertions, model, None),
            (Claim::DeltaSat(model), None, Some(delta)) => {
                self.model(assertions, model, Some(delta.into()))
            }
            (Claim::Unsat(proof), ..) => self.refute(assertions, &[], proof),
            (Claim::Optimum { model, attained, bound, proof }, Some(objective), _) => {
                let [a, b] = [&attained.0, &bound.0];
                [a, b].into_iter().try_for_each(|end| pay_for(end, self.budget))?;
                ensure(!is_less(&statement.allowed_width(a, b), &(a - b).abs()), Fault::Gap)?;
                self.optimum(assertions, objective, (model, attained), (proof, bound))
            }
            (Claim::Unbounded { level, start, curve, proof }, Some(_), _) => {
                self.unbounded(statement, (*level, start), curve, proof)
            }
            (Claim::Implies { faces, proof }, ..) => {
                let faces = faces
                    .iter()
                    .map(|&face| self.table.formula(face))
                    .collect::<Result<Vec<_>>>()?;
                faces.iter().try_for_each(|&face| self.check_linear(face))?;
                self.derive(assertions, proof, &faces)
            }
            (Claim::Roots { variables, boxes, proof }, None, _) => {
                self.roots(assertions, variables, boxes, proof)
            }
            (Claim::Unproved(_), ..) => {
                self.trusted += 1;
                Ok(())
            }
            _ => Err(Fault::WrongClaim),
        }
    }

    /// A face is a comparison of affine terms, or a constant that reading has made of one.
    fn check_linear(&self, face: Term) -> Result<()> {
        let terms = &self.table.terms;
        ensure(
            matches!(terms.view(face), View::Compare(..) | View::Boolean(_))
                && terms.is_polynomial(face),
            Fault::Term,
        )?;
        terms.children(face).iter().try_for_each(|&side| {
            let side = Polynomial::expand(terms, side, self.budget)?;
            ensure(side.0.keys().all(|monomial| monomial.values().sum::<u32>() <= 1), Fault::Term)
        })
    }

    fn unbounded(
        &mut self,
        statement: &Statement,
        (level, start): (TermId, &Number),
        curve: &[(TermId, TermId)],
        proof: &Proof,
    ) -> Result<()> {
        let (table, budget) = (&mut self.table, self.budget);
        let (level, start) = (table.number(level)?, table.constant(start, budget)?);
        let pair = |&(variable, image): &(TermId, TermId)| {
            Ok((
                table.terms.as_variable(table.term(variable)?).ok_or(Fault::Term)?,
                table.term(image)?,
            ))
        };
        let curve = curve.iter().map(pair).collect::<Result<Vec<_>>>()?;
        let images: HashMap<Var, Term> = curve.iter().copied().collect();
        let mut outcome = Err(Fault::Value);
        let goal = descent(&mut table.terms, statement, level, &curve, |terms, formula| {
            outcome = substitute(terms, formula, &images, budget);
            outcome.clone().ok()
        });
        let goal = outcome.and(goal.ok_or(Fault::Value))?;
        let is_high = table.terms.compare(Relation::GreaterEqual, level, start);
        self.refute(&[is_high], &[goal], proof)
    }

    fn optimum(
        &mut self,
        assertions: &[Term],
        (objective, better): (Term, Relation),
        (model, attained): (&Model, &Number),
        (proof, bound): (&Proof, &Number),
    ) -> Result<()> {
        let mut with = |relation: Relation, value: &Number| -> Result<Vec<Term>> {
            let value = self.table.constant(value, self.budget)?;
            Ok([assertions, &[self.table.terms.compare(relation, objective, value)]].concat())
        };
        let (as_good, improved) =
            (with(better.flipped().negated(), attained)?, with(better, bound)?);
        self.model(&as_good, model, None)?;
        self.refute(&improved, &[], proof)
    }
}

/// The formula "the curve has a point here, which is a solution whose objective passes the level".
/// `at_curve` puts the curve's terms in for its variables. `None` if a term has the wrong sort, or
/// the level is no variable of the statement: any other term, even a witness, may be bounded.
pub fn descent(
    terms: &mut Terms,
    statement: &Statement,
    level: Term,
    curve: &[(Var, Term)],
    mut at_curve: impl FnMut(&mut Terms, Term) -> Option<Term>,
) -> Option<Term> {
    let (objective, better) = statement.objective?;
    let free = terms.free_variables(&[&statement.assertions[..], &[objective]].concat());
    terms.as_variable(level).filter(|variable| free.contains(variable))?;
    let (assertions, mut parts) = (terms.and(&statement.assertions), Vec::new());
    for &(variable, image) in curve {
        terms.domain(variable).includes(terms.domain_of(image)).then_some(())?;
        if terms.may_be_undefined(image) {
            // A number is defined if it has a sign, which intervals can show.
            (terms.sort_of(image) != Sort::Bool).then_some(())?;
            let (zero, sides) = (terms.number(0), [Relation::GreaterEqual, Relation::LessEqual]);
            let sides = sides.map(|side| terms.compare(side, image, zero));
            parts.push(terms.or(&sides));
        }
    }
    let (objective, goal) = (
        at_curve(terms, objective)?,
        if better == Relation::Less { terms.neg(level) } else { level },
    );
    parts.extend([at_curve(terms, assertions)?, terms.compare(better, objective, goal)]);
    Some(terms.and(&parts))
}
