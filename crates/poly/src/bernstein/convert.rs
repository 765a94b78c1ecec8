//! From powers to the Bernstein basis, one variable after another.
//!
//! On `[a, b]`, x = a (1 - t) + b t and 1 = (1 - t) + t. Horner's rule with these builds the
//! polynomial as a sum of t^i (1 - t)^(n - i), whose coefficients are the Bernstein ones times
//! binomials. Only the exact ends enter, never the rounded width.

use boxwood_interval::Interval;

use super::{Axis, Bernstein, BernsteinError};
use crate::{Polynomial, Var};

impl Bernstein {
    /// The form of a polynomial on the box that `domain` gives.
    pub fn new(
        polynomial: &Polynomial,
        domain: impl FnMut(Var) -> Interval,
    ) -> Result<Self, BernsteinError> {
        Ok(Self::on_axes(polynomial, axes(&polynomial.degrees(), domain)?))
    }

    /// The number of coefficients in the form of a polynomial, if it is within the limits.
    pub fn size(polynomial: &Polynomial) -> Option<usize> {
        axes(&polynomial.degrees(), |_| Interval::ZERO).ok().map(|axes| count(&axes))
    }

    /// The form on axes that have at least the polynomial's variables and degrees.
    pub(super) fn on_axes(polynomial: &Polynomial, axes: Vec<Axis>) -> Self {
        let mut coefficients = vec![Interval::ZERO; count(&axes)];
        for (monomial, c) in polynomial.terms() {
            let offsets = axes.iter().map(|a| a.stride * monomial.degree_in(a.var) as usize);
            coefficients[offsets.sum::<usize>()] = Interval::from_rational(c);
        }
        let binomials = pascal(axes.iter().map(|axis| axis.degree).max().unwrap_or(0));
        let mut scaled = Vec::new();
        for axis in &axes {
            for start in axis.line_starts(coefficients.len()) {
                convert_line(&mut coefficients[start..], axis, &binomials, &mut scaled);
            }
        }
        Self { axes, coefficients }
    }
}

/// The axes for these degrees of increasing variables.
pub(super) fn axes(
    degrees: &[(Var, u32)],
    mut domain: impl FnMut(Var) -> Interval,
) -> Result<Vec<Axis>, BernsteinError> {
    let mut axes = Vec::new();
    for &(var, degree) in degrees {
        let domain = domain(var);
        if domain.is_empty() || !domain.is_bounded() {
            return Err(BernsteinError::Domain(var));
        }
        axes.push(Axis { var, degree: degree as usize, stride: count(&axes), domain });
        if degree > Bernstein::MAX_DEGREE || count(&axes) > Bernstein::MAX_COEFFICIENTS {
            return Err(BernsteinError::TooLarge);
        }
    }
    Ok(axes)
}

fn count(axes: &[Axis]) -> usize {
    axes.last().map_or(1, |axis| axis.stride * (axis.degree + 1))
}

/// The rows of Pascal's triangle up to `degree`.
fn pascal(degree: usize) -> Vec<Vec<Interval>> {
    let next = |row: &Vec<Interval>| {
        let sums = row.windows(2).map(|pair| pair[0] + pair[1]);
        Some([Interval::ONE].into_iter().chain(sums).chain([Interval::ONE]).collect())
    };
    std::iter::successors(Some(vec![Interval::ONE]), next).take(degree + 1).collect()
}

fn convert_line(
    line: &mut [Interval],
    axis: &Axis,
    binomials: &[Vec<Interval>],
    scaled: &mut Vec<Interval>,
) {
    if (0..=axis.degree).all(|i| line[i * axis.stride] == Interval::ZERO) {
        return;
    }
    scaled.clear();
    for (done, row) in binomials[..=axis.degree].iter().enumerate() {
        let constant = line[(axis.degree - done) * axis.stride];
        scaled.push(Interval::ZERO);
        let mut below = Interval::ZERO;
        for (entry, &binomial) in scaled.iter_mut().zip(row) {
            let next = *entry * axis.domain.lo() + below * axis.domain.hi() + constant * binomial;
            below = std::mem::replace(entry, next);
        }
    }
    for (i, (&entry, &binomial)) in scaled.iter().zip(&binomials[axis.degree]).enumerate() {
        line[i * axis.stride] = entry / binomial;
    }
}
