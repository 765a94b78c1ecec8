//! Multiplies polynomials out.

use std::collections::BTreeMap;

use boxwood_num::Rational;

use super::builder::{product, sum};
use crate::fuzz::script::{Term, number};

/// The coefficient of each sorted list of variables.
type Polynomial = BTreeMap<Vec<&'static str>, Rational>;

/// An equal term whose polynomial parts are sums of monomials.
pub(super) fn expand(term: &Term) -> Term {
    let Some(mut monomials) = polynomial(term) else {
        return term.with_operands(term.operands().iter().map(expand).collect());
    };
    monomials.retain(|_, coefficient| !coefficient.is_zero());
    let monomial = |(names, coefficient): (Vec<_>, _)| {
        let variables = names.into_iter().map(Term::Variable);
        product(std::iter::once(Term::Number(coefficient)).chain(variables).collect())
    };
    if monomials.is_empty() {
        number(0)
    } else {
        sum(monomials.into_iter().map(monomial).collect())
    }
}

fn polynomial(term: &Term) -> Option<Polynomial> {
    let (operator, operands) = match term {
        Term::Number(value) => return Some([(Vec::new(), value.clone())].into()),
        Term::Variable(name) => return Some([(vec![*name], Rational::one())].into()),
        Term::Apply(operator @ ("+" | "-" | "*"), operands) if operands.len() > 1 => {
            (*operator, operands)
        }
        _ => return None,
    };
    let mut result = polynomial(&operands[0])?;
    for operand in &operands[1..] {
        let left = if operator == "*" { std::mem::take(&mut result) } else { Polynomial::new() };
        for (names, coefficient) in polynomial(operand)? {
            for (others, factor) in &left {
                let mut names = [&names[..], others].concat();
                names.sort_unstable();
                *result.entry(names).or_default() += &coefficient * factor;
            }
            match operator {
                "+" => *result.entry(names).or_default() += coefficient,
                "-" => *result.entry(names).or_default() -= coefficient,
                _ => {}
            }
        }
    }
    Some(result)
}
