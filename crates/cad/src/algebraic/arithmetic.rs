//! Polynomials at algebraic points, and the field operations as special cases.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Sign;
use boxwood_poly::{IntPolynomial, Polynomial, Var};

use super::Algebraic;
use crate::real::Point;

/// The exact sign of a polynomial at a point. It is much cheaper than the value.
pub fn sign_at(
    polynomial: &Polynomial,
    value: impl FnMut(Var) -> Algebraic,
    budget: &Budget,
) -> Result<Sign, Exhausted> {
    let (polynomial, point) = localize(polynomial, None, value, budget)?;
    point.sign(&polynomial, budget)
}

/// The distinct real roots in `var`, in increasing order, when the other variables have their
/// values. `None` if the polynomial then vanishes identically.
pub fn roots_at(
    polynomial: &Polynomial,
    var: Var,
    value: impl FnMut(Var) -> Algebraic,
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let (polynomial, point) = localize(polynomial, Some(var), value, budget)?;
    let roots = point.roots(&polynomial, FREE, budget)?;
    let export = |root| Algebraic::from_real(&root, FREE, &point, budget);
    roots.map(|roots| roots.values.into_iter().map(export).collect()).transpose()
}

/// The exact value of a polynomial at a point.
pub fn value_at(
    polynomial: &Polynomial,
    mut value: impl FnMut(Var) -> Algebraic,
    budget: &Budget,
) -> Result<Algebraic, Exhausted> {
    let rest = polynomial.assign(|var| value(var).as_rational().cloned(), budget)?;
    let Some(last) = rest.max_variable() else { return Ok(rest.constant_term().into()) };
    let result = Var::new(last.index() + 1);
    let roots = roots_at(&(Polynomial::var(result) - rest), result, value, budget)?;
    Ok(roots.and_then(|mut roots| roots.pop()).expect("a monic linear polynomial has a root"))
}

/// The variable that [`localize`] leaves without a value.
const FREE: Var = Var::new(0);

/// Renumbers the variables densely, with `free` first, and builds the point of the others.
fn localize(
    polynomial: &Polynomial,
    free: Option<Var>,
    mut value: impl FnMut(Var) -> Algebraic,
    budget: &Budget,
) -> Result<(IntPolynomial, Point), Exhausted> {
    let mut variables = polynomial.variables();
    variables.retain(|&var| Some(var) != free);
    let mut point = Point::default();
    let mut irrationals: Vec<(Algebraic, Var)> = Vec::new();
    let mut images = Vec::with_capacity(variables.len());
    for (index, &var) in variables.iter().enumerate() {
        let (number, fresh) = (value(var), Var::new(index + 1));
        // Equal irrationals share a coordinate, which keeps the tower low.
        if let Some(known) = irrationals.iter().find(|known| known.0 == number) {
            images.push(known.1);
            continue;
        }
        point.push(fresh, number.to_real())?;
        images.push(fresh);
        if number.as_rational().is_none() {
            irrationals.push((number, fresh));
        }
    }
    budget.spend(20 * polynomial.terms().len() as u64)?;
    let image = |var| variables.binary_search(&var).map_or(FREE, |index| images[index]);
    Ok((polynomial.to_integer().1.rename(image), point))
}

fn variable(index: usize) -> Polynomial {
    Polynomial::var(Var::new(index))
}

impl Algebraic {
    /// The sum.
    pub fn try_add(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        value_at(&(variable(0) + variable(1)), self.paired_with(other), budget)
    }

    /// The difference.
    pub fn try_sub(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        value_at(&(variable(0) - variable(1)), self.paired_with(other), budget)
    }

    /// The product.
    pub fn try_mul(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        value_at(&(variable(0) * variable(1)), self.paired_with(other), budget)
    }

    /// The quotient, or `None` if `divisor` is zero.
    pub fn try_div(&self, divisor: &Self, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let equation = variable(2) * variable(1) - variable(0);
        let roots = roots_at(&equation, Var::new(2), self.paired_with(divisor), budget)?;
        Ok(roots.and_then(|mut roots| roots.pop()))
    }

    /// The number with the opposite sign.
    pub fn try_neg(&self, budget: &Budget) -> Result<Self, Exhausted> {
        value_at(&-variable(0), |_| self.clone(), budget)
    }

    /// A whole power, with `0^0 = 1`.
    pub fn try_pow(&self, exponent: u32, budget: &Budget) -> Result<Self, Exhausted> {
        value_at(&variable(0).try_pow(exponent, budget)?, |_| self.clone(), budget)
    }

    /// The greatest real `y` with `y^degree = self`, if there is one. `None` for degree 0.
    pub fn try_root(&self, degree: u32, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let equation = variable(1).try_pow(degree, budget)? - variable(0);
        let roots = roots_at(&equation, Var::new(1), |_| self.clone(), budget)?;
        Ok(roots.and_then(|mut roots| roots.pop()))
    }

    /// The point where variable 0 is `self` and every other is `other`.
    fn paired_with(&self, other: &Self) -> impl Fn(Var) -> Self {
        move |var| if var.index() == 0 { self } else { other }.clone()
    }
}
