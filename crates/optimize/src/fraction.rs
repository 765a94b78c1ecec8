//! Terms as quotients of polynomials.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Sort, Term, Terms};
use boxwood_num::Sign;
use boxwood_poly::Polynomial;
use rustc_hash::FxHashMap;

/// The most work spent on one operation. A larger result would be of no use.
const WORK: u64 = 200_000;

/// A quotient, not in lowest terms. Its denominator is nonzero wherever its term is defined.
#[derive(Clone)]
pub(crate) struct Fraction {
    pub(crate) numerator: Polynomial,
    pub(crate) denominator: Polynomial,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: Polynomial::one() }
    }
}

impl Fraction {
    /// `None` if the term is not rational or expands too far.
    pub(crate) fn of(
        terms: &Terms,
        root: Term,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let mut fractions = FxHashMap::default();
        for term in terms.reachable(&[root]) {
            let operands: Vec<&Self> = terms.children(term).iter().map(|t| &fractions[t]).collect();
            let fraction = match terms.node(term) {
                _ if terms.sort_of(term) == Sort::Bool => None,
                Node::Variable(variable) => Some(Polynomial::var(variable).into()),
                node => Self::combine(node, &operands, budget)?,
            };
            let Some(fraction) = fraction else { return Ok(None) };
            fractions.insert(term, fraction);
        }
        Ok(fractions.remove(&root))
    }

    /// The result of a node, or the difference of the sides of a comparison. `None` if that is not
    /// rational, divides by zero or expands too far.
    pub(crate) fn combine(
        node: Node<'_>,
        operands: &[&Self],
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let result = budget.share(WORK, |budget| {
            let fold = |operation: fn(&Self, &Self, &Budget) -> Result<Self, Exhausted>| {
                let mut rest = operands[1..].iter();
                rest.try_fold(operands[0].clone(), |left, right| operation(&left, right, budget))
            };
            Ok(Some(match node {
                Node::Number(value) => Polynomial::constant(value.clone()).into(),
                Node::Add(_) => fold(Self::add)?,
                Node::Mul(_) => fold(Self::mul)?,
                Node::Div(..) if !operands[1].numerator.is_zero() => fold(Self::div)?,
                Node::Neg(_) => operands[0].neg(),
                Node::Compare(..) => operands[0].add(&operands[1].neg(), budget)?,
                Node::Power(_, exponent) => Self {
                    numerator: operands[0].numerator.try_pow(exponent, budget)?,
                    denominator: operands[0].denominator.try_pow(exponent, budget)?,
                },
                _ => return Ok(None),
            }))
        });
        result.or_else(|_: Exhausted| budget.check().map(|()| None))
    }

    /// For a fraction in one variable, its sign once that is large.
    pub(crate) fn eventual_sign(&self) -> Sign {
        let leading = |p: &Polynomial| p.leading_term().map_or(Sign::Zero, |term| term.1.sign());
        leading(&self.numerator) * leading(&self.denominator)
    }

    fn neg(&self) -> Self {
        Self { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }

    fn add(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let left = self.numerator.try_mul(&other.denominator, budget)?;
        let right = other.numerator.try_mul(&self.denominator, budget)?;
        let denominator = self.denominator.try_mul(&other.denominator, budget)?;
        Ok(Self { numerator: left + right, denominator })
    }

    fn mul(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let numerator = self.numerator.try_mul(&other.numerator, budget)?;
        Ok(Self { numerator, denominator: self.denominator.try_mul(&other.denominator, budget)? })
    }

    fn div(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let Self { numerator: denominator, denominator: numerator } = other.clone();
        self.mul(&Self { numerator, denominator }, budget)
    }
}
