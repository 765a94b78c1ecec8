//! Linear combinations of equations in which nonlinear terms cancel.
//!
//! Equations often share their nonlinear terms, as when each is a different sum of the same cubes.
//! Intervals cannot cancel them, but Gauss-Jordan elimination can, exactly, treating each as an unknown.
//! A combination holds wherever the equations do, so it can join them for contraction.

use std::collections::{BTreeMap, BTreeSet};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Term, Terms};
use boxwood_num::Rational;

/// The work after which elimination is given up.
pub(crate) const MAX_WORK: u64 = 5_000_000;

/// A sum of multiples of terms that are not sums. The number 1 carries the constant.
pub(crate) type Combination = BTreeMap<Term, Rational>;

/// Terms that are zero wherever all of `equations` are, and have fewer nonlinear parts than the
/// equation that each was derived from.
pub(crate) fn sparser_equations(terms: &mut Terms, equations: &[Term]) -> Vec<Term> {
    let one = terms.number(1);
    let budget = Budget::unlimited().with_work(MAX_WORK);
    let is_nonlinear = |term: Term| term != one && terms.as_variable(term).is_none();
    let count = |row: &Combination| row.keys().filter(|&&term| is_nonlinear(term)).count();
    let sparser = || {
        let flattened = equations.iter().map(|&equation| flatten(terms, equation, one, &budget));
        let mut rows = flattened.collect::<Result<Vec<_>, _>>()?;
        let before: Vec<usize> = rows.iter().map(count).collect();
        let mut seen = BTreeSet::new();
        if rows.iter().flat_map(|row| row.keys()).any(|&t| is_nonlinear(t) && !seen.insert(t)) {
            eliminate(&mut rows, is_nonlinear, &budget)?;
        }
        let kept = rows.into_iter().zip(before).filter(|(row, before)| count(row) < *before);
        Ok::<Vec<_>, Exhausted>(kept.map(|(row, _)| row).collect())
    };
    let rows = sparser().unwrap_or_default();
    rows.into_iter().map(|row| sum(terms, row)).collect()
}

/// Opens the sums, negations and constant factors of `root`, parents before their children. `one` is the
/// number 1.
///
/// # Errors
/// If the budget runs out.
pub fn flatten(
    terms: &Terms,
    root: Term,
    one: Term,
    budget: &Budget,
) -> Result<Combination, Exhausted> {
    let mut pending = Combination::from([(root, Rational::one())]);
    let mut row = Combination::new();
    while let Some((term, factor)) = pending.pop_last() {
        budget.spend(20 + factor.bits())?;
        match terms.node(term) {
            Node::Number(number) => add(&mut row, one, &factor * number),
            Node::Neg(inner) => add(&mut pending, inner, -factor),
            Node::Add(parts) => {
                parts.iter().for_each(|&part| add(&mut pending, part, factor.clone()))
            }
            Node::Mul(&[a, b]) => match (terms.as_number(a), terms.as_number(b)) {
                (Some(number), _) => add(&mut pending, b, &factor * number),
                (_, Some(number)) => add(&mut pending, a, &factor * number),
                _ => add(&mut row, term, factor),
            },
            _ => add(&mut row, term, factor),
        }
    }
    Ok(row)
}

pub(crate) fn add(row: &mut Combination, term: Term, amount: Rational) {
    let total = row.remove(&term).map_or_else(|| amount.clone(), |old| &old + &amount);
    if !total.is_zero() {
        row.insert(term, total);
    }
}

/// Lets each row in turn remove its most widely shared nonlinear term from all the others.
fn eliminate(
    rows: &mut [Combination],
    is_nonlinear: impl Fn(Term) -> bool,
    budget: &Budget,
) -> Result<(), Exhausted> {
    for index in 0..rows.len() {
        let source = rows[index].clone();
        budget.spend((source.len() * rows.len()) as u64)?;
        let sharing = |term: &Term| rows.iter().filter(|row| row.contains_key(term)).count();
        let nonlinear = source.iter().filter(|(term, _)| is_nonlinear(**term));
        let Some((pivot, scale)) = nonlinear.max_by_key(|(term, _)| sharing(term)) else {
            continue;
        };
        for (_, row) in rows.iter_mut().enumerate().filter(|&(other, _)| other != index) {
            let Some(factor) = row.get(pivot).map(|own| -(own / scale)) else { continue };
            budget.spend(source.len() as u64 * (20 + factor.bits()))?;
            source.iter().for_each(|(&term, coefficient)| add(row, term, coefficient * &factor));
        }
    }
    Ok(())
}

pub(crate) fn sum(terms: &mut Terms, row: Combination) -> Term {
    let multiple = |(term, coefficient): (Term, Rational)| {
        let coefficient = terms.number(coefficient);
        terms.mul(&[coefficient, term])
    };
    let parts: Vec<Term> = row.into_iter().map(multiple).collect();
    terms.add(&parts)
}
