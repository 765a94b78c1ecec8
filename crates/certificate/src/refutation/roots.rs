//! Sign conditions in one variable.
//!
//! The cuts are no roots, and between two of them the polynomials together have at most one root.
//! So every sign vector that occurs is that of a cut, or that of a cut with zeros for the
//! polynomials that vanish at the next root.

use std::collections::BTreeSet;

use boxwood_budget::Budget;

use super::derivation::Fact;
use crate::Fault;
use crate::algebra::{Signs, Univariate, is_less, pay_for};
use crate::error::{Result, ensure};
use crate::format::Number;

pub(super) fn refute(facts: &[&Fact], cuts: &[Number], budget: &Budget) -> Result<()> {
    facts.iter().try_for_each(|f| budget.spend(f.polynomial.weight() + 20 * cuts.len() as u64))?;
    let variables: BTreeSet<_> =
        facts.iter().flat_map(|f| f.polynomial.degrees().into_keys()).collect();
    let cuts: Vec<_> = cuts.iter().map(|cut| &cut.0).collect();
    cuts.iter().try_for_each(|cut| pay_for(cut, budget))?;
    let increases = cuts.windows(2).all(|pair| is_less(pair[0], pair[1]));
    ensure(variables.len() <= 1 && !cuts.is_empty() && increases, Fault::Univariate)?;
    let polynomials =
        facts.iter().map(|f| Univariate::of(&f.polynomial, budget)).collect::<Result<Vec<_>>>()?;
    let counts =
        polynomials.iter().map(|p| p.root_counts(&cuts, budget)).collect::<Result<Vec<_>>>()?;
    ensure(counts.iter().all(|count| count[0] == 0 && count[cuts.len()] == 0), Fault::Univariate)?;
    let is_excluded =
        |signs: &[Signs]| facts.iter().zip(signs).any(|(fact, &sign)| !fact.signs.contains(sign));

    for (position, cut) in cuts.iter().enumerate() {
        let mut signs =
            polynomials.iter().map(|p| p.sign_at(cut, budget)).collect::<Result<Vec<_>>>()?;
        ensure(!signs.contains(&Signs::ZERO) && is_excluded(&signs), Fault::Univariate)?;
        let mut common: Option<Univariate> = None;
        for (index, polynomial) in
            polynomials.iter().enumerate().filter(|(i, _)| counts[*i][position + 1] > 0)
        {
            ensure(counts[index][position + 1] == 1, Fault::Univariate)?;
            signs[index] = Signs::ZERO;
            common = Some(match common {
                None => polynomial.clone(),
                Some(common) => {
                    let common = common.gcd(polynomial, budget)?;
                    ensure(
                        common.root_counts(&cuts[position..][..2], budget)?[1] == 1,
                        Fault::Univariate,
                    )?;
                    common
                }
            });
        }
        ensure(is_excluded(&signs), Fault::Univariate)?;
    }
    Ok(())
}
