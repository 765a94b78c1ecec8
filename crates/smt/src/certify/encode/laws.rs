//! The laws of the elementary functions, as clauses about the terms that a problem has.

use boxwood_budget::Exhausted;
use boxwood_certificate::internal::{LAWS, Law};
use boxwood_expr::{Term, View};

use super::{Encoder, Source};
use crate::sat::Literal;

/// Terms beyond this many get only the laws that are about one term.
const MAX_SUBJECTS: usize = 16;

impl Encoder<'_> {
    /// Adds each law whose subjects are this term and any earlier ones.
    pub(super) fn apply_laws(&mut self, term: Term, defined: Literal) -> Result<(), Exhausted> {
        let View::Unary(function, _) = self.terms.view(term) else { return Ok(()) };
        let mut known = self.subjects.clone();
        known.truncate(if known.len() < MAX_SUBJECTS { known.len() } else { 0 });
        known.push((term, defined));
        self.subjects.push((term, defined));
        for law in LAWS.iter().filter(|law| law.subjects.contains(&function)) {
            let mut tuples = vec![Vec::new()];
            for &wanted in law.subjects {
                let applies = |entry: &&(Term, Literal)| matches!(self.terms.view(entry.0), View::Unary(own, _) if own == wanted);
                let extended = |tuple: &Vec<_>| -> Vec<_> {
                    known
                        .iter()
                        .filter(applies)
                        .map(|&last| [&tuple[..], &[last]].concat())
                        .collect()
                };
                tuples = tuples.iter().flat_map(extended).collect();
            }
            for tuple in tuples.into_iter().filter(|tuple| tuple.contains(&(term, defined))) {
                self.apply_law(law, &tuple)?;
            }
        }
        Ok(())
    }

    /// A law with a guard is used only if the guard multiplies out to zero.
    fn apply_law(&mut self, law: &Law, tuple: &[(Term, Literal)]) -> Result<(), Exhausted> {
        self.budget.spend(500)?;
        let subjects: Vec<Term> = tuple.iter().map(|entry| entry.0).collect();
        let is_trivial = matches!(subjects[..], [a, b] if a == b);
        if let Some((guard, formula)) = law.at(&mut self.terms, &subjects).filter(|_| !is_trivial)
            && self.polynomial(guard)?.is_some_and(|guard| guard.is_zero())
        {
            let conclusion = self.want(formula, true, false);
            let premises = tuple[1..].iter().map(|entry| !entry.1);
            self.add(
                Some(tuple[0].1),
                premises.chain([conclusion]),
                Source::Law(law.name, subjects),
            );
        }
        Ok(())
    }
}
