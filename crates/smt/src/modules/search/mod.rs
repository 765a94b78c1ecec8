//! Model search: incomplete methods that find solutions of large problems.
//!
//! | Step | Works on | Methods |
//! | --- | --- | --- |
//! | `search` | a conjunction | dominant monomials; numerical descent |
//! | `local-search` | the clauses | moves of one variable across roots; descent from there |
//! | `domains` | the clauses | few values for some variables, so that the rest is linear |
//!
//! Floating point only guesses. A point is reported once every constraint has been evaluated at it
//! exactly.

mod conjunction;
mod cover;
mod descent;
mod domains;
mod flat;
mod rounding;
mod subtropical;
mod system;
mod walk;

use boxwood_budget::Budget;

use self::conjunction::{Methods, PointSearch};
use self::domains::Domains;
use self::walk::LocalSearch;
use crate::strategy::Catalogue;
use crate::{Profile, Step};

pub(crate) fn register(catalogue: &mut Catalogue) {
    catalogue.add("search", |parameters| {
        let methods = Methods {
            subtropical: parameters.is_on("subtropical")?,
            descent: parameters.is_on("descent")?,
        };
        let step = Step::module(move |seed| Box::new(PointSearch::new(methods, seed)));
        Ok(step.when(is_nonlinear_polynomial))
    });
    catalogue.add("local-search", |_| {
        let step = Step::engine(|seed| Box::new(LocalSearch::new(seed)));
        Ok(step.when(is_nonlinear_polynomial))
    });
    // With up to three variables, setting it up would cost more than a complete method does.
    catalogue.add("domains", |_| {
        let step = Step::engine(|_| Box::new(Domains::default()));
        Ok(step.when(|p| is_nonlinear_polynomial(p) && p.variables() > 3))
    });
}

fn is_nonlinear_polynomial(profile: &Profile) -> bool {
    profile.degree() > 1 && !profile.has_terms()
}

/// Runs a task and adds its work to a meter.
fn metered<T>(meter: &mut u64, budget: &Budget, task: impl FnOnce() -> T) -> T {
    let start = budget.spent();
    let result = task();
    *meter += budget.spent() - start;
    result
}
