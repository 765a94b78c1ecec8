//! Incremental linearisation: lemmas that cut off the simplex's point where it gets a product wrong.
//!
//! Every lemma has one shape. If each of some polynomials has a given sign, their product has the
//! product of the signs. Multiplied out, the conclusion is linear in the monomials, so the simplex
//! can use it. Signs, monotonicity, tangent planes, secants and products of bounds differ only in
//! the factors, which are chosen so that the point satisfies the premises and not the conclusion.
//!
//! An integer factor with a fractional value gets a branch in place of a tangent, since only the
//! tangents at whole points settle a product of integers.

mod point;
mod product;
mod rules;

use boxwood_budget::{Budget, Exhausted};
use point::Point;

use crate::strategy::Catalogue;
use crate::{Context, Module, Outcome, Step};

pub(crate) fn register(catalogue: &mut Catalogue) {
    catalogue.add("lemmas", |_| {
        let step = Step::module(|seed| {
            Box::new(Lemmas { rng: fastrand::Rng::with_seed(seed), rounds: 0, lemmas: 0 })
        });
        Ok(step.when(|profile| profile.degree() > 1))
    });
}

struct Lemmas {
    rng: fastrand::Rng,
    rounds: u64,
    lemmas: u64,
}

impl Module for Lemmas {
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        let (products, branches) =
            rules::violated(&Point::new(context, budget)?, &mut self.rng, budget)?;
        if products.is_empty() && branches.is_empty() {
            return Ok(Outcome::Unknown);
        }
        self.rounds += 1;
        let mut clauses: Vec<_> = products.into_iter().map(|p| p.into_clause(context)).collect();
        clauses.extend(branches.iter().map(|branch| branch.clause(context.problem).to_vec()));
        self.lemmas += clauses.len() as u64;
        Ok(Outcome::Lemmas(clauses))
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("lemmas.rounds", self.rounds), ("lemmas.clauses", self.lemmas)]
    }
}
