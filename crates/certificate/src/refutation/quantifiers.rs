//! Instances of quantified formulas.
//!
//! In the order false, undefined, true, a `forall` is the least value of its body and an `exists` the
//! greatest. There are only three values, so that one is attained. The formula's *witnesses* are
//! fresh variables that stand for a place where it is.

use std::collections::HashMap;

use boxwood_expr::{Term, Terms, Var, View};

use super::knowledge::Knowledge;
use crate::Fault;
use crate::claim::Checker;
use crate::error::{Result, ensure};
use crate::table::substitute;

/// The variables of directly nested quantifiers of one kind, their body, and whether they are
/// universal. `None` if the formula does not start with a quantifier.
pub fn open(terms: &Terms, formula: Term) -> Option<(Vec<Var>, Term, bool)> {
    let is_universal = matches!(terms.view(formula), View::Forall(..));
    let (mut variables, mut body) = (Vec::new(), formula);
    while let (View::Forall(bound, inner), true) | (View::Exists(bound, inner), false) =
        (terms.view(body), is_universal)
    {
        variables.extend(bound);
        body = inner;
    }
    (body != formula).then_some((variables, body, is_universal))
}

impl Checker<'_> {
    pub(crate) fn open(&self, formula: Term) -> Result<(Vec<Var>, Term, bool)> {
        let terms = &self.table.terms;
        let is_allowed =
            |(_, body, _): &(_, Term, _)| self.version > 1 || !terms.has_quantifier(*body);
        open(terms, formula).filter(is_allowed).ok_or(Fault::Term)
    }

    /// Adds what follows for the body at these terms, or without any at the witnesses.
    pub(super) fn instantiate(
        &mut self,
        formula: Term,
        values: Option<Vec<Term>>,
        known: &mut Knowledge,
    ) -> Result<()> {
        let (variables, body, is_universal) = self.open(formula)?;
        let own = known.values(&mut self.table.terms, formula);
        let (values, allowed) = match values {
            Some(values) => (values, if is_universal { own.or_above() } else { own.or_below() }),
            None => (self.table.witnesses(formula, self.budget)?.to_vec(), own),
        };
        let terms = &self.table.terms;
        self.budget.spend(10 * variables.len() as u64)?;
        let fits = |(&variable, &value): (&Var, &Term)| {
            terms.domain(variable).includes(terms.domain_of(value))
                && !terms.may_be_undefined(value)
        };
        let is_admissible =
            variables.len() == values.len() && variables.iter().zip(&values).all(fits);
        ensure(is_admissible, Fault::Value)?;
        let images: HashMap<Var, Term> = variables.into_iter().zip(values).collect();
        let instance = substitute(&mut self.table.terms, body, &images, self.budget)?;
        known.restrict(&mut self.table.terms, instance, allowed);
        Ok(())
    }
}
