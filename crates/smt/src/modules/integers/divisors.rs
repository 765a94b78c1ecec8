//! Equations that say that a product of forms is a constant.
//!
//! If `f g = n` for polynomials with whole coefficients and a whole `n` other than zero, then `f` is
//! a divisor `d` of `n`, and `g` is `n / d`. The product may be there once the constant term is moved
//! across, as in `x^2 - y^2 = 15`. A conic in two variables may need another constant, its value at
//! its centre: `x y + x + y = 10` is `(x + 1)(y + 1) = 11`.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Constraint;
use boxwood_num::{Rational, Relation};
use boxwood_poly::Polynomial;

/// Longer equations are not factored, and constants with more positive divisors give no cases.
const MAX_TERMS: usize = 30;
const MAX_DIVISORS: usize = 256;
/// Trial division finds the factors of a constant of this many bits within a million trials.
const MAX_BITS: u64 = 40;

/// Clauses that hold wherever `equation = 0` does over the integers. There may be none.
pub(super) fn cases(
    equation: &Polynomial,
    budget: &Budget,
) -> Result<Vec<Vec<Constraint>>, Exhausted> {
    let shifts = [Some(equation.constant_term()), value_at_centre(equation)];
    for shift in shifts.into_iter().flatten().filter(|_| equation.terms().len() <= MAX_TERMS) {
        let (scale, product) = (equation - Polynomial::constant(shift.clone())).to_integer();
        let constant = -shift / scale;
        if !constant.is_integer() {
            return Ok(vec![Vec::new()]);
        }
        let Some(n) =
            constant.numerator().to_i64().filter(|_| constant.numerator().bits() <= MAX_BITS)
        else {
            continue;
        };
        let Some((first, _)) = product.factors(budget)?.into_iter().next() else { continue };
        let Some(second) = product.div_exact(&first, budget)? else { continue };
        if second.is_constant() {
            continue;
        }
        let is = |form, value: i64, relation| {
            Constraint::new(Polynomial::from(form) - Polynomial::constant(value.into()), relation)
        };
        if n == 0 {
            return Ok(vec![vec![is(&first, 0, Relation::Equal), is(&second, 0, Relation::Equal)]]);
        }
        let Some(positive) = divisors(n.abs(), budget)? else { continue };
        let all = positive.iter().flat_map(|&divisor| [divisor, -divisor]);
        let mut clauses = vec![all.clone().map(|d| is(&first, d, Relation::Equal)).collect()];
        clauses.extend(
            all.map(|d| {
                vec![is(&first, d, Relation::NotEqual), is(&second, n / d, Relation::Equal)]
            }),
        );
        return Ok(clauses);
    }
    Ok(Vec::new())
}

/// The value of a quadratic in two variables where its gradient vanishes, if that is one point.
fn value_at_centre(conic: &Polynomial) -> Option<Rational> {
    let &[x, y] = &conic.variables()[..] else { return None };
    if conic.degree() != 2 {
        return None;
    }
    let [[a, b, e], [c, d, f]] = [x, y].map(|variable| {
        let slope = conic.derivative(variable);
        [slope.derivative(x), slope.derivative(y), slope].map(|part| part.constant_term())
    });
    let determinant = Some(&a * &d - &b * &c).filter(|determinant| !determinant.is_zero())?;
    let centre = [&b * &f - &d * &e, &c * &e - &a * &f].map(|numerator| numerator / &determinant);
    Some(conic.evaluate(|variable| centre[usize::from(variable == y)].clone()))
}

/// The positive divisors of a positive number, unless they are too many.
fn divisors(mut rest: i64, budget: &Budget) -> Result<Option<Vec<i64>>, Exhausted> {
    let (mut found, mut trial) = (vec![1], 2);
    while rest > 1 {
        budget.spend(1)?;
        if trial * trial > rest {
            trial = rest;
        }
        let coprime = found.len();
        while rest % trial == 0 {
            rest /= trial;
            let start = found.len() - coprime;
            found.extend_from_within(start..);
            found[start + coprime..].iter_mut().for_each(|divisor| *divisor *= trial);
        }
        if found.len() > MAX_DIVISORS {
            return Ok(None);
        }
        trial += 1 + trial % 2;
    }
    found.sort_unstable();
    Ok(Some(found))
}
