//! The simplex's point, and the products that it gets wrong where that matters.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Monomial, Polynomial, Var};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::product::Product;
use crate::Context;
use crate::integers::Branch;

/// An asserted constraint.
pub(super) type Fact<'a> = (&'a Polynomial, Relation);

pub(super) struct Point<'a> {
    context: &'a Context<'a>,
    /// Monomials with a wrong value, in constraints that the true values violate.
    pub(super) wrong: Vec<Monomial>,
    /// The polynomials of those constraints, where they have only integer variables.
    pub(super) wrong_over_integers: Vec<&'a Polynomial>,
    /// The linear constraints on each variable.
    pub(super) facts_on: FxHashMap<Var, Vec<Fact<'a>>>,
    /// For a monomial `m`, each variable `x` for which `m x` occurs in a constraint.
    pub(super) cofactors: FxHashMap<Monomial, Vec<Var>>,
}

impl<'a> Point<'a> {
    pub(super) fn new(context: &'a Context<'a>, budget: &Budget) -> Result<Self, Exhausted> {
        let (wrong_over_integers, facts_on, cofactors) = Default::default();
        let mut point =
            Self { context, wrong: Vec::new(), wrong_over_integers, facts_on, cofactors };
        let mut products = IndexSet::<&Monomial, FxBuildHasher>::default();
        let mut wrong = IndexSet::<&Monomial, FxBuildHasher>::default();
        for (_, constraint) in context.constraints() {
            let (polynomial, relation) = (constraint.polynomial(), constraint.relation());
            budget.spend(5 * polynomial.terms().len() as u64)?;
            if polynomial.is_linear() {
                for variable in
                    polynomial.variables().into_iter().filter(|_| relation != Relation::NotEqual)
                {
                    point.facts_on.entry(variable).or_default().push((polynomial, relation));
                }
                continue;
            }
            let own = polynomial.terms().iter().map(|term| &term.0).filter(|m| m.degree() > 1);
            products.extend(own.clone());
            if !relation.holds(polynomial.try_evaluate(|v| point.variable(v), budget)?.sign()) {
                wrong.extend(own.filter(|monomial| point.is_wrong(monomial)));
                if context.problem().is_over_integers(polynomial) {
                    point.wrong_over_integers.push(polynomial);
                }
            }
        }
        point.wrong = wrong.into_iter().cloned().collect();
        for product in products {
            budget.spend(15 * product.powers().len() as u64)?;
            for variable in product.variables() {
                point.cofactors.entry(without_one(product, variable)).or_default().push(variable);
            }
        }
        Ok(point)
    }

    pub(super) fn variable(&self, variable: Var) -> Rational {
        self.context.linear_value(&Monomial::var(variable)).cloned().unwrap_or_default()
    }

    /// The branch on an integer variable of the monomial whose value is not whole.
    pub(super) fn branch(&self, monomial: &Monomial) -> Option<Branch> {
        let mut integers = monomial.variables().filter(|&v| self.context.problem().is_integer(v));
        integers.find_map(|variable| Branch::around(variable.into(), &self.variable(variable)))
    }

    pub(super) fn is_known(&self, monomial: &Monomial) -> bool {
        monomial.is_one() || self.context.linear_value(monomial).is_some()
    }

    pub(super) fn is_wrong(&self, monomial: &Monomial) -> bool {
        self.context.linear_value(monomial).is_some_and(|value| *value != self.true_value(monomial))
    }

    /// The simplex's value, or the true one if it has none.
    pub(super) fn monomial(&self, monomial: &Monomial) -> Rational {
        self.context.linear_value(monomial).cloned().unwrap_or_else(|| self.true_value(monomial))
    }

    pub(super) fn polynomial(&self, polynomial: &Polynomial) -> Rational {
        polynomial.terms().iter().map(|(monomial, c)| c * self.monomial(monomial)).sum()
    }

    pub(super) fn violates(&self, product: &Product) -> bool {
        !product.relation.holds(self.polynomial(&product.polynomial).sign())
    }

    fn true_value(&self, monomial: &Monomial) -> Rational {
        monomial.powers().iter().map(|&(variable, n)| self.variable(variable).pow(n)).product()
    }
}

/// The monomial with one power of its variable less.
pub(super) fn without_one(monomial: &Monomial, variable: Var) -> Monomial {
    Monomial::from_powers(monomial.powers().iter().map(|&(v, n)| (v, n - u32::from(v == variable))))
}
