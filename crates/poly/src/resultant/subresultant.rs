//! The subresultant sequence, with Lazard's shortcut across gaps in the degrees.
//!
//! Each pseudo-remainder is divided by a factor that the structure theorem predicts, so the
//! coefficients stay minors of the Sylvester matrix and every division is exact.

use boxwood_budget::{Budget, Exhausted};

use super::negated_if;
use crate::sparse::division::pseudo_reduce;
use crate::{IntPolynomial, Var};

/// A polynomial as the list of its coefficients in the eliminated variable.
type Coefficients = Vec<IntPolynomial>;

impl IntPolynomial {
    /// The regular subresultants with respect to `var`, by decreasing degree: each `S_j` that has
    /// degree `j`, for `j` below both degrees.
    ///
    /// At a point that keeps one leading coefficient, the gcd of the two polynomials is the last
    /// of these whose leading coefficient does not vanish there, if there is one.
    pub fn subresultants(
        &self,
        other: &Self,
        var: Var,
        budget: &Budget,
    ) -> Result<Vec<Self>, Exhausted> {
        let (a, b) = (self.coefficients_in(var), other.coefficients_in(var));
        let (m, n) = (a.len() - 1, b.len() - 1);
        let sequence = if m < n { regular(&b, &a, budget)? } else { regular(&a, &b, budget)? };
        let assemble = |coefficients: &Coefficients| {
            let j = coefficients.len() - 1;
            let swapped_sign = m < n && (m - j) * (n - j) % 2 == 1;
            negated_if(swapped_sign, Self::from_coefficients_in(var, coefficients))
        };
        Ok(sequence.iter().map(assemble).collect())
    }

    /// The principal subresultant coefficients with respect to `var`: entry `j` is the coefficient
    /// of `var^j` in `S_j`, for each `j` below both degrees. Entry 0 is the resultant.
    pub fn principal_subresultants(
        &self,
        other: &Self,
        var: Var,
        budget: &Budget,
    ) -> Result<Vec<Self>, Exhausted> {
        let count = self.degree_in(var).min(other.degree_in(var));
        let mut principal = vec![Self::zero(); count as usize];
        for subresultant in self.subresultants(other, var, budget)? {
            let degree = subresultant.degree_in(var);
            principal[degree as usize] = subresultant.coefficient_in(var, degree);
        }
        Ok(principal)
    }
}

/// The resultant, where `a` has at least the degree of `b`, which is positive.
pub(super) fn resultant(
    a: &[IntPolynomial],
    b: &[IntPolynomial],
    budget: &Budget,
) -> Result<IntPolynomial, Exhausted> {
    let last = regular(a, b, budget)?.pop().filter(|last| last.len() == 1);
    Ok(last.and_then(|mut last| last.pop()).unwrap_or_default())
}

/// The regular subresultants, where `a` has at least the degree of `b`.
fn regular(
    a: &[IntPolynomial],
    b: &[IntPolynomial],
    budget: &Budget,
) -> Result<Vec<Coefficients>, Exhausted> {
    let mut sequence = Vec::new();
    if b.len() < 2 {
        return Ok(sequence);
    }
    let mut principal = IntPolynomial::one();
    let mut current = negated_remainder(a, b, budget)?;
    while let Some(lead) = current.last() {
        if sequence.is_empty() && b.len() > 2 {
            principal = b[b.len() - 1].try_pow((a.len() - b.len()) as u32, budget)?;
        }
        let previous = sequence.last().map_or(b, Vec::as_slice);
        let gap = previous.len() - current.len();
        let regular = close_gap(&current, lead, &principal, gap, budget)?;
        if current.len() > 1 {
            let power = principal.try_pow(gap as u32, budget)?;
            let divisor = power.try_mul(&previous[previous.len() - 1], budget)?;
            let remainder = negated_remainder(previous, &current, budget)?;
            current = map(&remainder, |c| c.quotient(&divisor, budget))?;
            principal.clone_from(&regular[regular.len() - 1]);
        } else {
            current.clear();
        }
        sequence.push(regular);
    }
    Ok(sequence)
}

/// The pseudo-remainder of `a` by `-b`.
fn negated_remainder(
    a: &[IntPolynomial],
    b: &[IntPolynomial],
    budget: &Budget,
) -> Result<Coefficients, Exhausted> {
    let mut rest = a.to_vec();
    let steps = pseudo_reduce(&mut rest, b, budget)?.len();
    Ok(rest.into_iter().map(|c| negated_if(steps % 2 == 1, c)).collect())
}

/// `defective * (lead / principal)^(gap - 1)`, dividing after each product.
fn close_gap(
    defective: &[IntPolynomial],
    lead: &IntPolynomial,
    principal: &IntPolynomial,
    gap: usize,
    budget: &Budget,
) -> Result<Coefficients, Exhausted> {
    if gap == 1 {
        return Ok(defective.to_vec());
    }
    let mut factor = lead.clone();
    for _ in 2..gap {
        factor = factor.try_mul(lead, budget)?.quotient(principal, budget)?;
    }
    map(defective, |c| c.try_mul(&factor, budget)?.quotient(principal, budget))
}

fn map(
    coefficients: &[IntPolynomial],
    image: impl Fn(&IntPolynomial) -> Result<IntPolynomial, Exhausted>,
) -> Result<Coefficients, Exhausted> {
    coefficients.iter().map(image).collect()
}
