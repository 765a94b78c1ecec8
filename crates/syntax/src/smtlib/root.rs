//! z3's `(root-obj p k)`: the k-th real root of a polynomial, counted from 1 and from the left.
//!
//! Up to degree two there is a formula. Any other root is a new variable, with the condition that it
//! is a root within an interval that holds no other. Sturm's theorem counts the roots in an interval,
//! so bisection finds one.

use boxwood_expr::{Budget, Exhausted, Polynomial, Relation, Sort, Term, Terms, UnaryFunction};
use boxwood_num::{Rational, Sign};

use super::implicit::{Definitions, Symbol};
use crate::Position;
use crate::error::{Result, fail};

/// The work allowed for one root: about a second.
const WORK: u64 = 100_000_000;

/// Coefficients from the constant one up. The last is not zero.
type Dense = Vec<Rational>;

/// The root with this `index` of `polynomial`, which is a term in the variable `x`.
pub(super) fn root(
    terms: &mut Terms,
    definitions: &mut Definitions,
    (polynomial, x): (Term, Term),
    index: usize,
    at: Position,
) -> Result<Term> {
    let budget = Budget::unlimited().with_work(WORK);
    let too_large = |_| at.error(crate::ErrorKind::Limit, "the polynomial is too large");
    let expansion = terms.to_polynomial(polynomial, &budget).map_err(too_large)?;
    let is_in_x =
        |p: &Polynomial| Some(&p.variables()[..]) == terms.as_variable(x).as_slice().into();
    let Some(expansion) = expansion.filter(is_in_x) else {
        fail!(at, Sort, "`root-obj` takes a polynomial in `x`");
    };
    budget.spend(u64::from(expansion.degree()).saturating_pow(2)).map_err(too_large)?;
    let mut dense = vec![Rational::zero(); expansion.degree() as usize + 1];
    for (monomial, coefficient) in expansion.terms() {
        dense[monomial.degree() as usize] = coefficient.clone();
    }
    let Some([lower, upper]) = isolate(&dense, index, &budget).map_err(too_large)? else {
        fail!(at, Sort, "the polynomial has no real root number {index}");
    };
    Ok(match &dense[..] {
        [c, b] => terms.number(-c / b),
        [c, b, a] => {
            let middle = -b / (a * Rational::from(2));
            let radicand = terms.number(&middle * &middle - c / a);
            let (middle, root) = (terms.number(middle), terms.unary(UnaryFunction::Sqrt, radicand));
            if index == 1 { terms.sub(middle, root) } else { terms.add(&[middle, root]) }
        }
        _ => {
            let var = terms.declare("root-obj", Sort::Real);
            let root = terms.variable(var);
            let value = terms.substitute(polynomial, |_| Some(root));
            let [zero, lower, upper] = [Rational::zero(), lower, upper].map(|n| terms.number(n));
            let conditions = [
                terms.compare(Relation::Equal, value, zero),
                terms.compare(Relation::Greater, root, lower),
                terms.compare(Relation::Less, root, upper),
            ];
            definitions.add(Symbol::Constant(var), terms.and(&conditions));
            root
        }
    })
}

/// The ends of an open interval whose only root is the one with this index, if there is such a root.
fn isolate(
    polynomial: &Dense,
    index: usize,
    budget: &Budget,
) -> std::result::Result<Option<[Rational; 2]>, Exhausted> {
    let chain = sturm_chain(polynomial, budget)?;
    // Between two points that are not roots, the changes of sign fall by one for each distinct root.
    let changes = |x: &Rational| {
        let signs = chain.iter().map(|p| value(p, x).sign()).filter(|&sign| sign != Sign::Zero);
        signs.collect::<Vec<_>>().windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    let leading = polynomial[polynomial.len() - 1].abs();
    let largest = polynomial.iter().map(Rational::abs).max().unwrap_or_default();
    let cauchy_bound = Rational::from((largest / leading).ceil()) + Rational::one();
    let (mut lower, mut upper) = (-&cauchy_bound, cauchy_bound);
    let start = changes(&lower);
    // The numbers of roots below each end.
    let (mut below_lower, mut below_upper) = (0, start - changes(&upper));
    if !(1..=below_upper).contains(&index) {
        return Ok(None);
    }
    let size: u64 = chain.iter().flatten().map(|c| 1 + c.bits() / 64).sum();
    while below_upper - below_lower > 1 {
        let mut middle = lower.midpoint(&upper);
        while value(polynomial, &middle).is_zero() {
            middle = middle.midpoint(&upper);
        }
        budget.spend(size.saturating_mul(20 + middle.bits()))?;
        match start - changes(&middle) {
            below if below >= index => (upper, below_upper) = (middle, below),
            below => (lower, below_lower) = (middle, below),
        }
    }
    Ok(Some([lower, upper]))
}

fn sturm_chain(polynomial: &Dense, budget: &Budget) -> std::result::Result<Vec<Dense>, Exhausted> {
    let derivative = polynomial.iter().zip(0i64..).skip(1).map(|(c, n)| c * Rational::from(n));
    let mut chain = vec![polynomial.clone(), derivative.collect()];
    while let [.., dividend, divisor] = &chain[..]
        && let Some((leading, tail)) = divisor.split_last()
    {
        let mut rest = dividend.clone();
        while rest.len() > tail.len() {
            let factor = rest.pop().unwrap_or_default() / leading;
            for (c, d) in rest.iter_mut().rev().zip(tail.iter().rev()) {
                budget.spend(20 + (1 + (c.bits() + factor.bits()) / 64).saturating_pow(2))?;
                *c -= &factor * d;
            }
        }
        while rest.pop_if(|c| c.is_zero()).is_some() {}
        chain.push(rest.iter().map(|c| -c).collect());
    }
    Ok(chain)
}

fn value(polynomial: &Dense, x: &Rational) -> Rational {
    polynomial.iter().rev().fold(Rational::zero(), |sum, c| sum * x + c)
}
