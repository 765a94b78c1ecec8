//! Exact division and pseudo-division of integer polynomials.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::IntPolynomial;
use super::arithmetic::TERM_COST;
use crate::coefficient::product_cost;
use crate::{Monomial, Var};

impl IntPolynomial {
    /// The quotient, if `divisor` is not zero and divides this polynomial over the integers.
    pub fn div_exact(&self, divisor: &Self, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let Some((lead, tail)) = divisor.terms.split_first() else { return Ok(None) };
        let cost = product_cost(self.bits(), divisor.bits());
        budget.spend((cost + TERM_COST).saturating_mul(self.terms.len() as u64))?;
        let Some(last) = tail.last() else {
            let terms = self.terms.iter().map(|term| divide_term(term, lead));
            return Ok(terms.collect::<Option<Vec<_>>>().map(Self::from_sorted));
        };
        if self.terms.last().is_some_and(|own| divide_term(own, last).is_none()) {
            return Ok(None);
        }
        let mut rest: BTreeMap<Monomial, Integer> = self.terms.iter().rev().cloned().collect();
        let mut quotient = Vec::new();
        while let Some(top) = rest.pop_last() {
            let Some((shift, factor)) = divide_term(&top, lead) else { return Ok(None) };
            for (monomial, c) in tail {
                budget.spend(product_cost(c.bits(), factor.bits()) + 3 * TERM_COST)?;
                subtract(&mut rest, monomial * &shift, c * &factor);
            }
            quotient.push((shift, factor));
        }
        Ok(Some(Self::from_sorted(quotient)))
    }

    /// The quotient by a polynomial that is known to divide this one.
    pub(crate) fn quotient(&self, divisor: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        Ok(self.div_exact(divisor, budget)?.expect("the division is exact"))
    }

    /// The `q` and `r` with `lead^(m - n + 1) p = q d + r` and `r` of lower degree than `d`, where
    /// `m` and `n` are the degrees of this polynomial `p` and the divisor `d` in `var`, and `lead`
    /// is the leading coefficient of `d`. They are 0 and `p` if `m < n` or `d` is zero.
    pub fn pseudo_div_rem(
        &self,
        divisor: &Self,
        var: Var,
        budget: &Budget,
    ) -> Result<(Self, Self), Exhausted> {
        if divisor.is_zero() {
            return Ok((Self::zero(), self.clone()));
        }
        let (mut rest, divisor) = (self.coefficients_in(var), divisor.coefficients_in(var));
        let mut quotient = pseudo_reduce(&mut rest, &divisor, budget)?;
        let mut power = Self::one();
        for coefficient in quotient.iter_mut().skip(1) {
            power = power.try_mul(&divisor[divisor.len() - 1], budget)?;
            *coefficient = coefficient.try_mul(&power, budget)?;
        }
        Ok((Self::from_coefficients_in(var, &quotient), Self::from_coefficients_in(var, &rest)))
    }

    /// The remainder of [`pseudo_div_rem`](Self::pseudo_div_rem).
    pub fn pseudo_rem(&self, divisor: &Self, var: Var, budget: &Budget) -> Result<Self, Exhausted> {
        if divisor.is_zero() {
            return Ok(self.clone());
        }
        let mut rest = self.coefficients_in(var);
        pseudo_reduce(&mut rest, &divisor.coefficients_in(var), budget)?;
        Ok(Self::from_coefficients_in(var, &rest))
    }
}

fn divide_term(
    term: &(Monomial, Integer),
    divisor: &(Monomial, Integer),
) -> Option<(Monomial, Integer)> {
    let monomial = term.0.divide(&divisor.0)?;
    let (quotient, remainder) = term.1.div_rem(&divisor.1);
    remainder.is_zero().then_some((monomial, quotient))
}

fn subtract(terms: &mut BTreeMap<Monomial, Integer>, monomial: Monomial, amount: Integer) {
    match terms.entry(monomial) {
        Entry::Vacant(entry) => drop(entry.insert(-amount)),
        Entry::Occupied(entry) if *entry.get() == amount => drop(entry.remove()),
        Entry::Occupied(mut entry) => *entry.get_mut() -= amount,
    }
}

/// Leaves the pseudo-remainder in `rest`, without zeros at the top. Both polynomials are lists of
/// coefficients in one variable. Entry `i` of the result, times the `i`-th power of the divisor's
/// leading coefficient, is entry `i` of the pseudo-quotient.
pub(crate) fn pseudo_reduce(
    rest: &mut Vec<IntPolynomial>,
    divisor: &[IntPolynomial],
    budget: &Budget,
) -> Result<Vec<IntPolynomial>, Exhausted> {
    let (lead, tail) = divisor.split_last().expect("the divisor is not zero");
    let steps = rest.len().saturating_sub(tail.len());
    // Entries below the divisor's reach take all their powers of `lead` when it gets to them.
    let mut power = IntPolynomial::one();
    for shift in (0..steps).rev() {
        let (window, top) = rest[shift..].split_at_mut(tail.len());
        for (position, (entry, c)) in window.iter_mut().zip(tail).enumerate() {
            if position == 0 {
                power = power.try_mul(lead, budget)?;
            }
            let factor = if position == 0 { &power } else { lead };
            *entry = entry.try_mul(factor, budget)? - top[0].try_mul(c, budget)?;
        }
        if tail.is_empty() {
            top[0] = top[0].try_mul(&power, budget)?;
            power = power.try_mul(lead, budget)?;
        }
    }
    let quotient = rest.split_off(rest.len() - steps);
    while rest.pop_if(|top| top.is_zero()).is_some() {}
    Ok(quotient)
}
