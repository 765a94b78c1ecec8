//! Polynomials at algebraic points, and the field operations as special cases.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Sign;
use boxwood_poly::{IntPolynomial, Polynomial, Var};

use super::lineage::{FREE, Importer};
use super::{Algebraic, Exporter};

/// The exact sign of a polynomial at a point. It is much cheaper than the value.
pub fn sign_at(
    polynomial: &Polynomial,
    value: impl FnMut(Var) -> Algebraic,
    budget: &Budget,
) -> Result<Sign, Exhausted> {
    let (polynomial, importer) = localize(polynomial, None, value, budget)?;
    importer.point.sign(&polynomial, budget)
}

/// The distinct real roots in `var`, in increasing order, when the other variables have their
/// values. `None` if the polynomial then vanishes identically.
pub fn roots_at(
    polynomial: &Polynomial,
    var: Var,
    value: impl FnMut(Var) -> Algebraic,
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let (polynomial, Importer { point, numbers, .. }) =
        localize(polynomial, Some(var), value, budget)?;
    let roots = point.roots(&polynomial, FREE, budget)?;
    let mut exporter = Exporter::new(&point, numbers, budget);
    let export = |root| exporter.export(&root, FREE);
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

/// Renumbers the variables, with `free` as [`FREE`], and builds the point of the others.
fn localize(
    polynomial: &Polynomial,
    free: Option<Var>,
    value: impl FnMut(Var) -> Algebraic,
    budget: &Budget,
) -> Result<(IntPolynomial, Importer), Exhausted> {
    let mut variables = polynomial.variables();
    variables.retain(|&var| Some(var) != free);
    let numbers: Vec<Algebraic> = variables.iter().copied().map(value).collect();
    let several = numbers.iter().filter(|number| number.as_rational().is_none()).count() > 1;
    let mut importer = Importer::default();
    let import = |number| importer.import(number, several, budget);
    let images: Vec<Var> = numbers.iter().map(import).collect::<Result<_, _>>()?;
    budget.spend(20 * polynomial.terms().len() as u64)?;
    let image = |var| variables.binary_search(&var).map_or(FREE, |index| images[index]);
    Ok((polynomial.to_integer().1.rename(image), importer))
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
