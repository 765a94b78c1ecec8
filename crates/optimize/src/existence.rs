//! The constraints of a case as Krawczyk's test needs them.
//!
//! The test works only on independent equations, and balance equations seldom are. One that is a
//! linear combination of the others holds wherever they do, so it is left out.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::TRUE;
use boxwood_expr::{Division, Relation, Term, Terms};
use boxwood_icp::{System, Target};
use boxwood_poly::Polynomial;

use crate::case::Case;
use crate::goal::Goal;

/// The most work spent on finding redundant equations.
const WORK: u64 = 500_000;

/// `None` if the case has no equation. No unspecified divisor may be zero, so that a solution of
/// the relaxed problem is one of the stated problem.
pub(crate) fn system(goal: &mut Goal, case: &Case, budget: &Budget) -> Option<System> {
    let mut equations = Vec::new();
    let mut rows: Vec<(Term, Target)> = Vec::new();
    for row in &case.rows {
        match row.range.as_point() {
            Some(value) => {
                let value = goal.terms.number(value.clone());
                equations.push(goal.terms.sub(row.term, value));
            }
            None => rows.push((row.term, row.inner.into())),
        }
    }
    if equations.is_empty() {
        return None;
    }
    let reduced = budget.share(WORK, |budget| independent(&goal.terms, &equations, budget));
    rows.extend(
        reduced.unwrap_or(equations).into_iter().map(|term| (term, Relation::Equal.into())),
    );
    rows.extend(case.choices.iter().map(|choice| (choice.formula, TRUE.into())));
    rows.extend(goal.divisors.iter().map(|&divisor| (divisor, Relation::NotEqual.into())));
    System::compile(&goal.terms, &goal.variables, &rows, Division::Undefined).ok()
}

/// Gaussian elimination, with monomials as the unknowns.
fn independent(terms: &Terms, equations: &[Term], budget: &Budget) -> Result<Vec<Term>, Exhausted> {
    let mut echelon: Vec<Polynomial> = Vec::new();
    let mut kept = Vec::new();
    for &equation in equations {
        if let Some(mut rest) = terms.to_polynomial(equation, budget)? {
            for row in &echelon {
                let factor = Polynomial::constant(rest.coefficient(&row.terms()[0].0));
                rest -= row.try_mul(&factor, budget)?;
            }
            if rest.is_zero() {
                continue;
            }
            echelon.push(rest.monic());
        }
        kept.push(equation);
    }
    Ok(kept)
}
