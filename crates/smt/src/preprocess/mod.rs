//! From assertions to a [`Problem`], and from its models back.
//!
//! The assertions are copied into an arena of their own, lowered to a circuit over atoms, written
//! as clauses and simplified. No step loses a model, which is all that a refutation needs; a model
//! is checked against the assertions anyway.

mod bounds;
mod circuit;
mod eliminate;
mod extensible;
mod formulas;
mod import;
mod lowering;
mod opaque;
mod origin;
mod plan;
mod polynomials;
mod quotients;
mod signs;
mod simplify;
mod solution;
mod units;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Term, Terms};
pub(crate) use extensible::{Extensible, Extension};
pub(crate) use import::copy_node;
pub(crate) use origin::{Candidate, Claim, Origin};
#[cfg(feature = "certificate")]
pub(crate) use plan::is_transcendental;

use crate::{Options, Problem};

/// The problem and the way back, or `None` if preprocessing refutes the assertions.
pub(crate) fn run<'a>(
    terms: &'a Terms,
    assertions: &'a [Term],
    options: &'a Options,
    budget: &Budget,
) -> Result<Option<(Problem, Origin<'a>)>, Exhausted> {
    let import = import::copy(terms, assertions, options.division, budget)?;
    let lowered = lowering::lower(import.terms, &import.roots, options, budget)?;
    let mut simplifier = simplify::Simplifier::new(lowered.terms, lowered.atoms, lowered.clauses);
    if !simplifier.run(budget)? {
        return Ok(None);
    }
    let mut booleans = lowered.booleans;
    let (problem, definitions) = simplifier.finish(booleans.values_mut());
    let quotients = (import.divisions.iter())
        .filter_map(|(original, copy)| Some((*original, *lowered.quotients.get(copy)?)))
        .collect();
    let variables = import.variables;
    Ok(Some((
        problem,
        Origin { terms, assertions, options, variables, booleans, definitions, quotients },
    )))
}
