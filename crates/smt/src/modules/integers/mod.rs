//! The steps that only problems with integer variables get.
//!
//! | Step | Works on | Methods |
//! | --- | --- | --- |
//! | `divisibility` | a conjunction | residues; descent; the divisors of a constant |
//! | `ranges` | the clauses | branch and prune on ranges of whole numbers |

mod divisors;
mod forms;
mod ranges;
mod residues;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Constraint;
use boxwood_num::Relation;
use boxwood_poly::Polynomial;
use rustc_hash::FxHashSet;

use self::ranges::Ranges;
use crate::sat::Literal;
use crate::strategy::Catalogue;
use crate::{Context, Module, Outcome, Step};

/// Work for factoring one equation and its constant.
const FACTORING_WORK: u64 = 3_000_000;

pub(crate) fn register(catalogue: &mut Catalogue) {
    catalogue.add("divisibility", |_| {
        let step = Step::module(|_| Box::new(Divisibility::default()));
        Ok(step.when(|p| p.has_integers() && p.degree() > 1))
    });
    catalogue.add("ranges", |_| {
        let step = Step::engine(|_| Box::new(Ranges::default()));
        Ok(step.when(|p| p.has_integers() && !p.has_reals() && !p.has_terms()))
    });
}

#[derive(Default)]
struct Divisibility {
    /// The equations that have given their lemmas.
    studied: FxHashSet<Literal>,
    /// The literals whose residues were tried last, and how many moduli they have passed.
    passed: (Vec<Literal>, usize),
    refutations: u64,
    lemmas: u64,
}

impl Divisibility {
    /// Literals that have no solution modulo some number.
    fn refute(
        &mut self,
        context: &Context<'_>,
        budget: &Budget,
    ) -> Result<Option<Vec<Literal>>, Exhausted> {
        let forms = forms::confined(context, budget)?;
        let literals: Vec<Literal> = forms.iter().flat_map(|f| &f.reasons).copied().collect();
        if literals != self.passed.0 {
            self.passed = (literals, 0);
        }
        for modulus in residues::moduli(&forms).into_iter().skip(self.passed.1) {
            if let Some(subset) = residues::refute(&forms, modulus, budget)? {
                return Ok(Some(subset));
            }
            self.passed.1 += 1;
        }
        Ok(None)
    }

    /// What follows from the next equation that gives anything.
    fn study(
        &mut self,
        context: &mut Context<'_>,
        budget: &Budget,
    ) -> Result<Vec<Vec<Literal>>, Exhausted> {
        for literal in context.asserted().to_vec() {
            let Some((equation, Relation::Equal)) = context.problem().atoms.comparison(literal)
            else {
                continue;
            };
            if equation.is_linear()
                || self.studied.contains(&literal)
                || !context.problem().is_over_integers(equation)
            {
                continue;
            }
            let mut clauses: Vec<Vec<Constraint>> = Vec::new();
            if residues::has_only_the_zero_solution(equation, budget)? {
                let zero =
                    |variable| vec![Constraint::new(Polynomial::var(variable), Relation::Equal)];
                clauses.extend(equation.variables().into_iter().map(zero));
            } else {
                let found = budget.share(FACTORING_WORK, |b| divisors::cases(equation, b));
                budget.check()?;
                clauses = found.unwrap_or_default();
            }
            self.studied.insert(literal);
            if !clauses.is_empty() {
                let lemma = |clause: Vec<Constraint>| {
                    clause.into_iter().map(|c| context.literal(c)).chain([!literal]).collect()
                };
                return Ok(clauses.into_iter().map(lemma).collect());
            }
        }
        Ok(Vec::new())
    }
}

impl Module for Divisibility {
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        let clauses = self.study(context, budget)?;
        if !clauses.is_empty() {
            self.lemmas += clauses.len() as u64;
            return Ok(Outcome::Splits(clauses));
        }
        let subset = self.refute(context, budget)?;
        self.refutations += u64::from(subset.is_some());
        Ok(subset.map_or(Outcome::Unknown, Outcome::Infeasible))
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("divisibility.refutations", self.refutations), ("divisibility.clauses", self.lemmas)]
    }
}
