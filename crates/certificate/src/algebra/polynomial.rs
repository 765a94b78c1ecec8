//! Polynomials with rational coefficients, whose variables are numeric terms.

use std::collections::{BTreeMap, HashMap};

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms, View};
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Signs, Univariate, bits, pay_for};
use crate::error::{Result, ensure};
use crate::limits::{MAX_EXPONENT, MAX_PRODUCT_TERMS};
use crate::table::Table;
use crate::{Fault, format};

/// Positive exponents.
pub(crate) type Monomial = BTreeMap<Term, u32>;

/// Coefficients are in lowest terms, and none is zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polynomial(pub(crate) BTreeMap<Monomial, BigRational>);

/// `num-rational`'s own equality recurses once for each step of a continued fraction, so two long,
/// close coefficients would overflow the stack.
impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        self.0.keys().eq(other.0.keys())
            && (self.0.values().zip(other.0.values()))
                .all(|(a, b)| a.numer() == b.numer() && a.denom() == b.denom())
    }
}

fn multiply(monomial: &mut Monomial, variable: Term, exponent: u32) -> Result<()> {
    let total = monomial.get(&variable).copied().unwrap_or(0).saturating_add(exponent);
    monomial.extend((total > 0).then_some((variable, total)));
    ensure(total <= MAX_EXPONENT, Fault::Limit("exponents"))
}

impl Polynomial {
    pub(crate) fn constant(value: BigRational) -> Self {
        Self((!value.is_zero()).then_some((Monomial::new(), value)).into_iter().collect())
    }

    pub(crate) fn one() -> Self {
        Self::constant(BigRational::one())
    }

    pub(crate) fn variable(term: Term) -> Self {
        Self([([(term, 1)].into(), BigRational::one())].into())
    }

    /// The polynomial in one variable with these coefficients, lowest first.
    pub(crate) fn dense(
        variable: Term,
        coefficients: impl Iterator<Item = BigRational>,
        budget: &Budget,
    ) -> Result<Self> {
        let mut polynomial = Self::default();
        for (exponent, coefficient) in (0..).zip(coefficients) {
            let mut monomial = Monomial::new();
            multiply(&mut monomial, variable, exponent)?;
            pay_for(&coefficient, budget)?;
            polynomial.add_term(monomial, coefficient.reduced(), budget)?;
        }
        Ok(polynomial)
    }

    pub(crate) fn read(
        written: &format::Polynomial,
        table: &Table,
        budget: &Budget,
    ) -> Result<Self> {
        let mut polynomial = Self::default();
        for (coefficient, powers) in written {
            let mut monomial = Monomial::new();
            powers.iter().try_for_each(|&(id, n)| multiply(&mut monomial, table.number(id)?, n))?;
            pay_for(&coefficient.0, budget)?;
            polynomial.add_term(monomial, coefficient.0.reduced(), budget)?;
        }
        Ok(polynomial)
    }

    /// Multiplies out sums, products and whole powers. Every other term is a variable.
    pub(crate) fn expand(terms: &Terms, root: Term, budget: &Budget) -> Result<Self> {
        let is_open = |t| {
            matches!(terms.view(t), View::Add(_) | View::Mul(_) | View::Neg(_) | View::Power(..))
        };
        let order = terms.reachable_through(&[root], is_open);
        let mut readers = HashMap::<Term, usize>::new();
        for &child in order.iter().filter(|&&t| is_open(t)).flat_map(|&t| terms.children(t)) {
            *readers.entry(child).or_default() += 1;
        }
        let mut expansions = HashMap::<Term, Self>::new();
        for term in order {
            for child in terms.children(term).iter().filter(|_| is_open(term)) {
                budget.spend(match expansions.get(child) {
                    Some(shared) if readers[child] > 1 => shared.weight(),
                    _ => 1,
                })?;
            }
            // The last reader takes an expansion, so a long chain of sums is not copied at each link.
            let mut take = |child: &Term| {
                let left = readers.entry(*child).and_modify(|count| *count -= 1).or_default();
                if *left == 0 { expansions.remove(child) } else { expansions.get(child).cloned() }
                    .unwrap_or_default()
            };
            let expansion = match terms.view(term) {
                View::Number(value) => {
                    budget.spend(value.bits() / 8)?;
                    Self::constant(value.into())
                }
                View::Add(parts) => {
                    parts.iter().try_fold(Self::default(), |sum, t| sum.add(take(t), budget))?
                }
                View::Mul(parts) => parts
                    .iter()
                    .try_fold(Self::one(), |product, t| product.mul(&take(t), budget))?,
                View::Neg(part) => take(&part).neg(),
                View::Power(base, exponent) => take(&base).pow(exponent, budget)?,
                _ => Self::variable(term),
            };
            budget.spend(20 + expansion.0.len() as u64)?;
            expansions.insert(term, expansion);
        }
        Ok(expansions.remove(&root).unwrap_or_default())
    }

    /// The work of copying or reading it once.
    pub(crate) fn weight(&self) -> u64 {
        let of_term =
            |(monomial, value): (&Monomial, _)| 20 + monomial.len() as u64 + bits(value) / 64;
        self.0.iter().map(of_term).sum::<u64>() + 1
    }

    /// The sign of a constant; any sign otherwise.
    pub(crate) fn evident_signs(&self) -> Signs {
        match self.0.last_key_value() {
            None => Signs::ZERO,
            Some((monomial, value)) if monomial.is_empty() => Signs::of(value.numer()),
            Some(_) => Signs::ANY,
        }
    }

    /// Each variable with its highest exponent.
    pub(crate) fn degrees(&self) -> Monomial {
        let mut degrees = Monomial::new();
        for (&variable, &exponent) in self.0.keys().flatten() {
            degrees
                .entry(variable)
                .and_modify(|most| *most = exponent.max(*most))
                .or_insert(exponent);
        }
        degrees
    }

    pub(crate) fn neg(self) -> Self {
        Self(self.0.into_iter().map(|(monomial, value)| (monomial, -value)).collect())
    }

    pub(crate) fn add(self, other: Self, budget: &Budget) -> Result<Self> {
        let (mut long, short) =
            if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        short
            .0
            .into_iter()
            .try_for_each(|(monomial, value)| long.add_term(monomial, value, budget))?;
        Ok(long)
    }

    pub(crate) fn mul(&self, other: &Self, budget: &Budget) -> Result<Self> {
        ensure(
            self.0.len().saturating_mul(other.0.len()) <= MAX_PRODUCT_TERMS,
            Fault::Limit("terms"),
        )?;
        let mut product = Self::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut monomial = left.clone();
                right
                    .iter()
                    .try_for_each(|(&variable, &n)| multiply(&mut monomial, variable, n))?;
                let value = BigRational::new_raw(a.numer() * b.numer(), a.denom() * b.denom());
                pay_for(&value, budget)?;
                product.add_term(
                    monomial,
                    if value.is_integer() { value } else { value.reduced() },
                    budget,
                )?;
            }
        }
        Ok(product)
    }

    pub(crate) fn pow(&self, exponent: u32, budget: &Budget) -> Result<Self> {
        ensure(exponent <= MAX_EXPONENT, Fault::Limit("exponents"))?;
        (0..exponent).try_fold(Self::one(), |power, _| {
            budget.spend(10)?;
            power.mul(self, budget)
        })
    }

    /// The remainder on division by a polynomial in `variable` of positive degree.
    pub(crate) fn remainder(
        mut self,
        variable: Term,
        divisor: &Univariate,
        budget: &Budget,
    ) -> Result<Self> {
        let (degree, leading) = (divisor.0.len() as u32 - 1, &divisor.0[divisor.0.len() - 1]);
        let monic = divisor.0.iter().map(|c| BigRational::new_raw(c.clone(), leading.clone()));
        let divisor = Self::dense(variable, monic, budget)?;
        for top in (degree..=self.degrees().get(&variable).copied().unwrap_or(0)).rev() {
            budget.spend(self.weight())?;
            let mut quotient = Self::default();
            for (monomial, value) in self.0.iter().filter(|t| t.0.get(&variable) == Some(&top)) {
                let mut lowered = monomial.clone();
                lowered.remove(&variable);
                multiply(&mut lowered, variable, top - degree)?;
                quotient.0.insert(lowered, -value);
            }
            self = self.add(quotient.mul(&divisor, budget)?, budget)?;
        }
        Ok(self)
    }

    fn add_term(&mut self, monomial: Monomial, value: BigRational, budget: &Budget) -> Result<()> {
        budget.spend(10 + 2 * monomial.len() as u64)?;
        let sum = match self.0.remove(&monomial) {
            Some(old) if old.is_integer() && value.is_integer() => {
                (old.numer() + value.numer()).into()
            }
            Some(old) => {
                pay_for(&old, budget)?;
                old + value
            }
            None => value,
        };
        self.0.extend((!sum.is_zero()).then_some((monomial, sum)));
        Ok(())
    }
}
