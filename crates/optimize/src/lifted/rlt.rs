//! Products of linear rows with variables: the reformulation-linearisation technique.
//!
//! If the model has the products `x y` for the variables `x` of a row `r = Σ a x`, then `r y` is a
//! sum of its columns. The row's range, which the products on their own know nothing of, then
//! bounds that sum.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::{Interval, Unary};
use boxwood_poly::Polynomial;

use super::Curve;
use super::build::{Builder, Shape};

/// With at most this many variables, an inequality may add products too.
const FEW_VARIABLES: usize = 20;
const MAX_PRODUCTS: usize = 3000;

/// Whether a row's range is so narrow that the row is an equation in all but name.
pub(super) fn is_narrow(range: Interval) -> bool {
    range.is_bounded() && range.width() <= 1e-6 * range.mag().max(1.0)
}

impl Builder<'_> {
    /// Triples of a sum, a row and a variable, where the first is the product of the others.
    pub(super) fn row_products(
        &mut self,
        rows: &[(usize, Interval)],
        budget: &Budget,
    ) -> Result<Vec<[usize; 3]>, Exhausted> {
        let count = self.variable_count();
        let mut partners = vec![Vec::new(); count];
        for shape in &self.shapes {
            match *shape {
                Shape::Product(a, b) if b < count => {
                    partners[a].push(b);
                    partners[b].push(a);
                }
                Shape::Curve(Curve::Plain(Unary::Powi(2)), a) if a < count => partners[a].push(a),
                _ => {}
            }
        }
        let mut spare = 50 + partners.iter().map(Vec::len).sum::<usize>() / 4;
        let mut products = Vec::new();
        for &(row, range) in rows {
            let Shape::Sum(form) = self.shapes[row].clone() else { continue };
            let members = form.variables();
            if members.len() < 2 || !members.iter().all(|&member| self.is_variable(member)) {
                continue;
            }
            let mut present = BTreeMap::<usize, usize>::new();
            for member in &members {
                budget.spend(1 + 3 * partners[member.index()].len() as u64)?;
                partners[member.index()].iter().for_each(|&y| *present.entry(y).or_default() += 1);
            }
            for (variable, present) in present.into_iter().filter(|pair| pair.1 >= 2) {
                let missing = members.len() - present;
                let allowed = match is_narrow(range) {
                    true => present,
                    false if count <= FEW_VARIABLES => present / 2,
                    false => 0,
                };
                if missing <= allowed.min(spare) && products.len() < MAX_PRODUCTS {
                    budget.spend(100 * members.len() as u64)?;
                    spare -= missing;
                    products.push([self.times(&form, variable), row, variable]);
                }
            }
        }
        Ok(products)
    }

    /// The column of a linear form without a constant, times a variable.
    fn times(&mut self, form: &Polynomial, variable: usize) -> usize {
        let parts = form.terms().iter().map(|(monomial, coefficient)| {
            self.product(monomial.powers()[0].0.index(), variable).scale(coefficient)
        });
        let product = parts.sum();
        self.sum(product)
    }
}
