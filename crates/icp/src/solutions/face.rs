//! Proofs for a zero that lies exactly on bounds of the domain, where any enclosure sticks out.
//!
//! The variables at their bounds are given those exact values. If as many equations then vanish
//! identically, Krawczyk's test solves the rest for the other variables. A product often vanishes through
//! a factor such as `z - 0.79`, so a second attempt also fixes the coordinates that look rational.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;
use boxwood_num::Rational;

use crate::conjunction::{Conjunction, simplest};
use crate::newton::{Block, isolate_zero};

/// An interval of width `w` holds a fraction with the denominator `d` by a chance of about `w d^2`.
/// Below this, the fraction is taken to be the value.
const COINCIDENCE: f64 = 1e-3;

/// A box near `enclosure` that provably holds a solution of `problem`, whose equations `square`
/// determine its variables.
pub(super) fn prove_on_face(
    problem: &mut Conjunction,
    square: &Block,
    enclosure: &[Interval],
    budget: &Budget,
) -> Result<Option<Vec<Interval>>, Exhausted> {
    let (mut values, mut guesses) = (Vec::new(), Vec::new());
    for &at in &square.variables {
        let Some(value) = simplest(&problem.domain[at].intersect(&enclosure[at].into())) else {
            return Ok(None);
        };
        let denominator = (value.denominator().bits() as f64).exp2();
        if !enclosure[at].is_subset(problem.inner[at]) {
            values.push((at, value));
        } else if enclosure[at].width() * denominator * denominator < COINCIDENCE {
            guesses.push((at, value));
        }
    }
    let found = prove_with(problem, square, enclosure, &values, budget)?;
    if found.is_some() || guesses.is_empty() {
        return Ok(found);
    }
    values.append(&mut guesses);
    prove_with(problem, square, enclosure, &values, budget)
}

/// As above, for a solution that has `values`, which lie in the domain.
fn prove_with(
    problem: &mut Conjunction,
    square: &Block,
    enclosure: &[Interval],
    values: &[(usize, Rational)],
    budget: &Budget,
) -> Result<Option<Vec<Interval>>, Exhausted> {
    let Some(system) = problem.system_with(values, budget) else { return Ok(None) };
    let (mut block, mut face, mut workspace) =
        (square.clone(), enclosure.to_vec(), Workspace::new());
    for (at, value) in values {
        face[*at] = Interval::from_rational(value);
        block.variables.retain(|variable| variable != at);
    }
    block.rows.retain(|&row| !system.rows()[row].holds_on(&face, &mut workspace));
    if block.rows.len() != block.variables.len() {
        return Ok(None);
    }
    let found = isolate_zero(&system, std::slice::from_ref(&block), &face, budget)?
        .map(|zero| zero.enclosure);
    Ok(found.filter(|found| {
        let mut others =
            system.rows().iter().enumerate().filter(|(at, _)| !block.rows.contains(at));
        block.variables.iter().all(|&at| found[at].is_subset(problem.inner[at]))
            && others.all(|(_, row)| row.holds_on(found, &mut workspace))
    }))
}
