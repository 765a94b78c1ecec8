//! Conversion between terms and expanded polynomials.
//!
//! Expansion can be exponentially larger than the term, so it runs under a budget.

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::Polynomial;
use rustc_hash::FxHashMap;

use crate::terms::Operands;
use crate::{Constraint, Sort, Term, Terms, View};

/// The work of copying or merging one term of a polynomial.
const WORK_PER_MONOMIAL: u64 = 4;

/// Expands many terms of one arena, each shared subterm once.
///
/// It must not outlive a [truncation](Terms::truncate) of the arena.
#[derive(Clone, Debug, Default)]
pub struct Expander {
    expansions: FxHashMap<Term, Polynomial>,
}

impl Expander {
    /// An expander that has seen no term.
    pub fn new() -> Self {
        Self::default()
    }

    /// The expansion of `term`, or `None` if it is not a polynomial.
    pub fn expand(
        &mut self,
        terms: &Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<&Polynomial>, Exhausted> {
        if !terms.is_polynomial(term) || terms.sort_of(term) == Sort::Bool {
            return Ok(None);
        }
        self.expand_with(terms, term, |_| None, budget)
    }

    /// Expands a numeric term, asking `opaque` once for a polynomial to stand for each outermost
    /// subterm that is not a number, variable, sum, product or power. `None` if it declines.
    ///
    /// Its answers are remembered, so one expander serves one `opaque`.
    pub fn expand_with(
        &mut self,
        terms: &Terms,
        term: Term,
        mut opaque: impl FnMut(Term) -> Option<Polynomial>,
        budget: &Budget,
    ) -> Result<Option<&Polynomial>, Exhausted> {
        let mut pending = vec![term];
        while let Some(&next) = pending.last() {
            let waiting = pending.len();
            let view = terms.view(next);
            if self.expansions.contains_key(&next) {
                pending.pop();
                continue;
            }
            if matches!(view, View::Add(_) | View::Mul(_) | View::Neg(_) | View::Power(..)) {
                let children = terms.children(next).iter().rev();
                pending.extend(children.filter(|child| !self.expansions.contains_key(child)));
            }
            if pending.len() == waiting {
                let Some(expansion) = self.combine(view, budget)?.or_else(|| opaque(next)) else {
                    return Ok(None);
                };
                budget.spend(WORK_PER_MONOMIAL * (1 + expansion.terms().len() as u64))?;
                self.expansions.insert(next, expansion);
            }
        }
        Ok(self.expansions.get(&term))
    }

    /// A comparison of polynomials as a constraint, or `None` for any other formula.
    pub fn constraint(
        &mut self,
        terms: &Terms,
        formula: Term,
        budget: &Budget,
    ) -> Result<Option<Constraint>, Exhausted> {
        let View::Compare(relation, a, b) = terms.view(formula) else { return Ok(None) };
        if self.expand(terms, a, budget)?.is_none() || self.expand(terms, b, budget)?.is_none() {
            return Ok(None);
        }
        Ok(Some(Constraint::new(&self.expansions[&a] - &self.expansions[&b], relation)))
    }

    /// The expansion of a ring operation whose operands are already expanded.
    fn combine(&self, view: View<'_>, budget: &Budget) -> Result<Option<Polynomial>, Exhausted> {
        let of = |term: &Term| &self.expansions[term];
        Ok(Some(match view {
            View::Number(value) => Polynomial::constant(value.clone()),
            View::Variable(var) => Polynomial::var(var),
            View::Neg(operand) => -of(&operand),
            View::Power(base, exponent) => of(&base).try_pow(exponent, budget)?,
            View::Add([a, b]) => of(a) + of(b),
            View::Add(summands) => {
                let count: usize = summands.iter().map(|s| of(s).terms().len()).sum();
                budget.spend(WORK_PER_MONOMIAL * count as u64)?;
                Polynomial::from_terms(summands.iter().flat_map(|s| of(s).terms()).cloned())
            }
            View::Mul([a, b, rest @ ..]) => {
                let first = of(a).try_mul(of(b), budget)?;
                rest.iter().try_fold(first, |product, next| product.try_mul(of(next), budget))?
            }
            _ => return Ok(None),
        }))
    }
}

impl Terms {
    /// The expansion of `term`, or `None` if it is not a polynomial. For many terms, an
    /// [`Expander`] shares the work.
    pub fn to_polynomial(
        &self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Polynomial>, Exhausted> {
        let mut expander = Expander::new();
        expander.expand(self, term, budget)?;
        Ok(expander.expansions.remove(&term))
    }

    /// The sum of the monomials of a polynomial in this arena's variables.
    pub fn from_polynomial(&mut self, polynomial: &Polynomial) -> Term {
        let mut summands = Vec::with_capacity(polynomial.terms().len());
        for (monomial, coefficient) in polynomial.terms() {
            let mut factors = Operands::from_slice(&[self.number(coefficient.clone())]);
            for &(var, exponent) in monomial.powers() {
                let base = self.variable(var);
                factors.push(self.power(base, exponent));
            }
            summands.push(self.mul(&factors));
        }
        self.add(&summands)
    }

    /// The formula that states a constraint.
    pub fn from_constraint(&mut self, constraint: &Constraint) -> Term {
        let (side, zero) = (self.from_polynomial(constraint.polynomial()), self.number(0));
        self.compare(constraint.relation(), side, zero)
    }
}
