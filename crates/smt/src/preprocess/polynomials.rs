//! Lowering of numeric terms to polynomials. A quotient, root or branch becomes a new variable.
//!
//! The constraints on the variable of a total operation are asserted outright, since they can
//! always be met. Those of a partial one become the condition under which the term is defined,
//! which a comparison needs in order to be either true or false.

use boxwood_budget::Exhausted;
use boxwood_expr::{BinaryFunction, Division, Node, Sort, Term, UnaryFunction};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Polynomial, Var};

use super::formulas::Truth;
use super::lowering::Lowering;
use super::plan::small_exponent;
use crate::problem::TRUE;
use crate::sat::Literal;

/// A product of sums with more pairs of terms than this is not multiplied out.
const MAX_PRODUCT_PAIRS: usize = 20_000;
/// Once long products have given this many terms, nested products are exploding, and a nonlinear sum
/// is not multiplied out with more than these few pairs.
const MANY_TERMS: usize = 60_000;
const LATE_PRODUCT_PAIRS: usize = 16;
/// Each division is tied to at most this many earlier ones; the check of a model covers the rest.
const MAX_TIED_DIVISIONS: usize = 100;

#[derive(Clone, Debug)]
pub(super) struct Expansion {
    pub(super) value: Polynomial,
    pub(super) defined: Literal,
    /// The definition of an `ite`'s variable, until its first reader asserts it or takes it over.
    pending: Option<Literal>,
}

/// An unspecified division.
#[derive(Clone, Debug)]
pub(super) struct Quotient {
    dividend: Polynomial,
    by_zero: Literal,
    variable: Var,
}

impl Lowering<'_> {
    /// A child's expansion, which its last reader takes without a copy.
    pub(super) fn take_expansion(&mut self, term: Term) -> Result<Expansion, Exhausted> {
        if let Some(definition) = self.expansions.get_mut(term).and_then(|e| e.pending.take()) {
            self.circuit.require(definition);
        }
        let readers = &mut self.plan.needs[term.index()].polynomial_readers;
        *readers -= 1;
        let expansion = match *readers {
            0 => self.expansions.remove(term).expect("children come first"),
            _ => self.expansions[term].clone(),
        };
        self.budget.spend(4 * expansion.value.terms().len() as u64)?;
        Ok(expansion)
    }

    pub(super) fn expand(&mut self, term: Term) -> Result<Expansion, Exhausted> {
        if let Node::Ite(condition, a, b) = self.terms.node(term) {
            return self.branch(self.truths[condition], [a, b], self.terms.sort_of(term));
        }
        let (mut operands, mut conditions) = (Vec::new(), Vec::new());
        let mut pending = vec![(term, false)];
        while let Some((part, is_negated)) = pending.pop() {
            if part == term || self.plan.needs[part.index()].is_partial_sum {
                let is_negated = is_negated != matches!(self.terms.node(part), Node::Neg(_));
                pending.extend(self.terms.children(part).iter().rev().map(|&t| (t, is_negated)));
            } else {
                let Expansion { value, defined, .. } = self.take_expansion(part)?;
                operands.push(if is_negated { -value } else { value });
                conditions.extend((defined != TRUE).then_some(defined));
            }
        }
        let value = self.apply(term, operands, &mut conditions)?;
        Ok(Expansion { value, defined: self.circuit.and(conditions), pending: None })
    }

    /// The value of a node on its operands. What it needs to be defined joins `conditions`.
    fn apply(
        &mut self,
        term: Term,
        mut operands: Vec<Polynomial>,
        conditions: &mut Vec<Literal>,
    ) -> Result<Polynomial, Exhausted> {
        let sort = self.terms.sort_of(term);
        Ok(match self.terms.node(term) {
            Node::Number(value) => Polynomial::constant(value.clone()),
            Node::Variable(variable) => Polynomial::var(variable),
            // The operand of a negation arrives negated.
            Node::Add(_) | Node::Neg(_) => {
                Polynomial::from_terms(operands.into_iter().flat_map(Polynomial::into_terms))
            }
            Node::Mul(_) => {
                let first = operands.remove(0);
                operands
                    .iter()
                    .try_fold(first, |product, factor| self.multiply(&product, factor))?
            }
            Node::Power(_, exponent) => self.raise(&operands[0], exponent)?,
            Node::Div(..) => self.divide(term, &operands[0], &operands[1], conditions)?,
            Node::Unary(UnaryFunction::Floor, _) => self.floor(&operands[0]),
            Node::Unary(UnaryFunction::Abs, _) => {
                // That it is not negative follows, but the simplex would need a pivot to see it.
                let magnitude = self.greater([operands[0].clone(), -&operands[0]], sort);
                let sign = self.atom(&magnitude, Relation::GreaterEqual);
                self.circuit.require(sign);
                magnitude
            }
            Node::Unary(UnaryFunction::Sqrt, _) => {
                self.root(&operands[0], &Rational::ratio(1, 2), conditions)?
            }
            Node::Binary(BinaryFunction::Max, ..) => {
                self.greater([operands.remove(0), operands.remove(0)], sort)
            }
            Node::Binary(BinaryFunction::Min, ..) => {
                -self.greater([-&operands[0], -&operands[1]], sort)
            }
            Node::Binary(BinaryFunction::Pow, ..) => {
                self.root(&operands[0], &operands[1].constant_term(), conditions)?
            }
            _ => unreachable!("the plan keeps other terms opaque"),
        })
    }

    fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial, Exhausted> {
        let (small, large) = if a.terms().len() <= b.terms().len() { (a, b) } else { (b, a) };
        let pairs = small.terms().len() * large.terms().len();
        let is_exploding = self.circuit.expanded_terms > MANY_TERMS
            && pairs > LATE_PRODUCT_PAIRS
            && !large.is_linear()
            && !small.is_constant();
        if is_exploding || (small.terms().len() > 1 && pairs > MAX_PRODUCT_PAIRS) {
            let name = Polynomial::var(self.name_of(large));
            return name.try_mul(if a == b { &name } else { small }, self.budget);
        }
        let product = small.try_mul(large, self.budget)?;
        self.circuit.expanded_terms +=
            if pairs > LATE_PRODUCT_PAIRS { product.terms().len() } else { 0 };
        Ok(product)
    }

    /// The variable that is defined to equal a polynomial.
    fn name_of(&mut self, polynomial: &Polynomial) -> Var {
        if let Some(&known) = self.circuit.names.get(polynomial) {
            return known;
        }
        let variable = self.fresh(Sort::Real);
        let definition = self.atom(&(Polynomial::var(variable) - polynomial), Relation::Equal);
        self.circuit.require(definition);
        self.circuit.names.insert(polynomial.clone(), variable);
        variable
    }

    fn raise(&mut self, base: &Polynomial, exponent: u32) -> Result<Polynomial, Exhausted> {
        if base.terms().len() <= 1 || exponent == 0 {
            return base.try_pow(exponent, self.budget);
        }
        (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            let square = self.multiply(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.multiply(&square, base) } else { Ok(square) }
        })
    }

    /// An `ite` that is read only as a branch of another gives its variable to that one, and its
    /// definition holds only where it is taken. So a table of any length has one variable, rather
    /// than a chain of equations.
    fn branch(
        &mut self,
        condition: Truth,
        branches: [Term; 2],
        sort: Sort,
    ) -> Result<Expansion, Exhausted> {
        let inner = branches.into_iter().rev().find_map(|branch| {
            let is_own = self.plan.needs[branch.index()].polynomial_readers == 1
                && self.terms.sort_of(branch) == sort;
            let inner = self.expansions.get_mut(branch).filter(|_| is_own)?;
            Some((branch, inner.pending.take()?, inner.value.clone()))
        });
        let value = inner.as_ref().map_or_else(|| self.fresh(sort).into(), |inner| inner.2.clone());
        let (mut is_total, mut taken) = (condition.is_total(), [TRUE; 2]);
        for (branch, taken) in branches.into_iter().zip(&mut taken) {
            let expansion = self.take_expansion(branch)?;
            is_total &= expansion.defined == TRUE;
            let equal = match inner {
                Some((term, definition, _)) if term == branch => definition,
                _ => self.atom(&(&value - &expansion.value), Relation::Equal),
            };
            *taken = self.circuit.and([expansion.defined, equal]);
        }
        let defined = self.circuit.either([condition.holds, taken[0]], [condition.fails, taken[1]]);
        Ok(match is_total {
            true => Expansion { value, defined: TRUE, pending: Some(defined) },
            false => Expansion { value, defined, pending: None },
        })
    }

    fn greater(&mut self, operands: [Polynomial; 2], sort: Sort) -> Polynomial {
        let value = Polynomial::var(self.fresh(sort));
        let excesses = operands.map(|operand| &value - operand);
        for excess in &excesses {
            let bounds = self.atom(excess, Relation::GreaterEqual);
            self.circuit.require(bounds);
        }
        let attained = excesses.map(|excess| self.atom(&excess, Relation::Equal));
        self.circuit.require_any(attained);
        value
    }

    fn floor(&mut self, argument: &Polynomial) -> Polynomial {
        let value = Polynomial::var(self.fresh(Sort::Int));
        let fraction = argument - &value;
        let bounds = [
            self.atom(&fraction, Relation::GreaterEqual),
            self.atom(&(fraction - Polynomial::one()), Relation::Less),
        ];
        bounds.into_iter().for_each(|bound| self.circuit.require(bound));
        value
    }

    /// `base^(p/q)`, as the `r` with `r^q = base^p`, or with `r^q base^-p = 1` for negative `p`.
    fn root(
        &mut self,
        base: &Polynomial,
        exponent: &Rational,
        conditions: &mut Vec<Literal>,
    ) -> Result<Polynomial, Exhausted> {
        let (p, q) = small_exponent(exponent).expect("the plan keeps other powers opaque");
        let value = Polynomial::var(self.fresh(Sort::Real));
        let (raised, power) = (self.raise(base, p)?, value.pow(q));
        let equation = if exponent.is_negative() {
            power * raised - Polynomial::one()
        } else {
            power - raised
        };
        conditions.push(self.atom(&equation, Relation::Equal));
        if q > 1 {
            conditions.push(self.atom(&value, Relation::GreaterEqual));
            conditions.push(self.compare(base, Relation::GreaterEqual));
        }
        Ok(value)
    }

    fn divide(
        &mut self,
        term: Term,
        dividend: &Polynomial,
        divisor: &Polynomial,
        conditions: &mut Vec<Literal>,
    ) -> Result<Polynomial, Exhausted> {
        if let Some(constant) = divisor.as_constant().filter(|constant| !constant.is_zero()) {
            return Ok(dividend.scale(&constant.recip()));
        }
        let variable = self.fresh(Sort::Real);
        let value = Polynomial::var(variable);
        let by_zero = self.compare(divisor, Relation::Equal);
        let exact =
            self.compare(&(value.try_mul(divisor, self.budget)? - dividend), Relation::Equal);
        if self.division == Division::Undefined {
            conditions.extend([!by_zero, exact]);
        } else {
            self.circuit.require_any([by_zero, exact]);
            self.quotients.insert(term, variable);
            self.tie(Quotient { dividend: dividend.clone(), by_zero, variable })?;
        }
        Ok(value)
    }

    /// `x/0` is a function of `x`: two divisions of equal numbers by zero agree.
    fn tie(&mut self, new: Quotient) -> Result<(), Exhausted> {
        let mut divisions = std::mem::take(&mut self.divisions);
        for old in divisions.iter().rev().take(MAX_TIED_DIVISIONS) {
            let difference = &new.dividend - &old.dividend;
            self.budget.spend(50 + 8 * difference.terms().len() as u64)?;
            let differ = self.atom(&difference, Relation::NotEqual);
            let agree = self.atom(
                &(Polynomial::var(new.variable) - Polynomial::var(old.variable)),
                Relation::Equal,
            );
            self.circuit.require_any([!new.by_zero, !old.by_zero, differ, agree]);
        }
        divisions.push(new);
        self.divisions = divisions;
        Ok(())
    }
}
