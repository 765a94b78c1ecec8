//! Equations over the integers that have no solution modulo some number, and so none at all.

use std::collections::BTreeSet;

use boxwood_budget::Budget;
use boxwood_expr::{Sort, Terms};
use num_traits::{One, ToPrimitive};

use super::derivation::Fact;
use crate::Fault;
use crate::algebra::Signs;
use crate::error::{Result, ensure};

/// Tries every assignment of residues to the variables.
pub(super) fn refute(terms: &Terms, facts: &[&Fact], modulus: u16, budget: &Budget) -> Result<()> {
    facts.iter().try_for_each(|fact| budget.spend(fact.polynomial.weight()))?;
    let variables: BTreeSet<_> =
        facts.iter().flat_map(|fact| fact.polynomial.degrees().into_keys()).collect();
    let variables: Vec<_> = variables.into_iter().collect();
    let is_diophantine = |fact: &&Fact| {
        fact.signs == Signs::ZERO && fact.polynomial.0.values().all(|c| c.denom().is_one())
    };
    let is_whole = variables.iter().all(|&term| terms.sort_of(term) == Sort::Int);
    ensure(modulus > 1 && is_whole && facts.iter().all(is_diophantine), Fault::Residues)?;
    let m = i64::from(modulus);
    let mut equations = Vec::new();
    for fact in facts {
        let monomials = fact.polynomial.0.iter().map(|(monomial, coefficient)| {
            let powers =
                monomial.iter().map(|(term, &n)| (variables.partition_point(|v| v < term), n));
            ((coefficient.numer() % m).to_i64().unwrap_or(0), powers.collect::<Vec<_>>())
        });
        equations.push(monomials.collect::<Vec<_>>());
    }
    let factors = |powers: &[(usize, u32)]| powers.iter().map(|p| u64::from(p.1)).sum::<u64>();
    let work: u64 = equations.iter().flatten().map(|(_, powers)| 1 + factors(powers)).sum();
    let mut point = vec![0; variables.len()];
    loop {
        budget.spend(1 + work)?;
        let value = |(coefficient, powers): &(i64, Vec<(usize, u32)>)| {
            let factors =
                powers.iter().flat_map(|&(v, n)| std::iter::repeat_n(point[v], n as usize));
            factors.fold(*coefficient, |product, factor: i64| product * factor % m)
        };
        let fails = |equation: &Vec<_>| equation.iter().map(value).sum::<i64>() % m != 0;
        ensure(equations.iter().any(fails), Fault::Residues)?;
        let Some(place) = point.iter().position(|&residue| residue + 1 < m) else { return Ok(()) };
        point[..place].fill(0);
        point[place] += 1;
    }
}
