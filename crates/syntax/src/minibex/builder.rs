//! The arithmetic of scalars, vectors and matrices, which adds terms to the problem being read.

use boxwood_expr::{Relation, Sort, Term, Terms, UnaryFunction};

use super::ranges::Unknowns;
use super::value::{Entry, Shape, Value};
use crate::error::{Result, fail};
use crate::limits::{self, ENTRIES, Steps};
use crate::{Position, Problem, literal};

/// The problem so far, and the work spent on it.
pub(super) struct Builder {
    pub(super) problem: Problem,
    pub(super) unknowns: Unknowns,
    steps: Steps,
}

impl Builder {
    pub(super) fn new(steps: Steps) -> Self {
        Self { problem: Problem::default(), unknowns: Unknowns::default(), steps }
    }

    pub(super) fn terms(&mut self) -> &mut Terms {
        &mut self.problem.terms
    }

    pub(super) fn spend(&mut self, steps: usize, at: Position) -> Result<()> {
        self.steps.take(steps, at)?;
        limits::check_terms(&self.problem.terms, at)
    }

    /// Counts the work of using each entry of a value.
    fn spend_on(&mut self, value: &Value, at: Position) -> Result<()> {
        let digits = |entry: &Entry| match entry {
            Entry::Term(term) => self.problem.terms.as_number(*term).map_or(0, literal::steps),
            _ => 0,
        };
        self.spend(value.entries.len() + value.entries.iter().map(digits).sum::<usize>(), at)
    }

    /// Adds a variable of the problem.
    pub(super) fn variable(&mut self, name: &str, domain: Entry, at: Position) -> Result<Term> {
        if self.problem.variables.len() >= ENTRIES {
            fail!(at, Limit, "the model has more than the limit of {ENTRIES} variables");
        }
        let var = self.terms().declare(name, Sort::Real);
        self.problem.variables.push(var);
        let term = self.terms().variable(var);
        self.confine(term, domain, at)?;
        Ok(term)
    }

    /// Asserts that `term` is in `domain`. Even a point gives two inequalities, since a tolerance
    /// on equations must not widen a domain.
    pub(super) fn confine(&mut self, term: Term, domain: Entry, at: Position) -> Result<()> {
        let [lower, upper] = self.range(domain, at)?;
        for (relation, end) in [(Relation::GreaterEqual, lower), (Relation::LessEqual, upper)] {
            end.map_or(Ok(()), |end| self.require(relation, term, end, at))?;
        }
        self.spend(1, at)
    }

    pub(super) fn require(
        &mut self,
        relation: Relation,
        a: Term,
        b: Term,
        at: Position,
    ) -> Result<()> {
        let comparison = self.terms().compare(relation, a, b);
        self.problem.assertions.push(comparison);
        self.problem.positions.push((comparison, at));
        self.spend(1, at)
    }

    /// An entry as a term. An interval becomes a variable with that domain.
    pub(super) fn term(
        &mut self,
        entry: Entry,
        name: impl FnOnce() -> String,
        at: Position,
    ) -> Result<Term> {
        match entry {
            Entry::Term(term) => Ok(term),
            Entry::Interval(Some(lower), Some(upper)) if lower == upper => Ok(lower),
            domain => {
                let range = self.range(domain, at)?;
                self.unknown(&name(), range, at)
            }
        }
    }

    pub(super) fn entries(&mut self, value: &Value, at: Position) -> Result<Vec<Term>> {
        self.spend_on(value, at)?;
        let mut terms = Vec::with_capacity(value.entries.len());
        for &entry in value.entries.iter() {
            let number = self.problem.variables.len() + 1;
            terms.push(self.term(entry, || format!("interval#{number}"), at)?);
        }
        Ok(terms)
    }

    pub(super) fn scalar(&mut self, value: &Value, at: Position) -> Result<Term> {
        value.expect_scalar(at)?;
        Ok(self.entries(value, at)?[0])
    }

    pub(super) fn integer(&mut self, value: &Value, at: Position) -> Result<i64> {
        let term = self.scalar(value, at)?;
        let whole = self.terms().as_number(term).filter(|number| number.is_integer());
        match whole.map(|number| number.numerator().to_i64()) {
            Some(Some(integer)) => Ok(integer),
            Some(None) => fail!(at, Limit, "the integer does not fit in 64 bits"),
            None => fail!(at, Sort, "expected a constant integer"),
        }
    }

    pub(super) fn negate(&mut self, value: &Value, at: Position) -> Result<Value> {
        self.spend_on(value, at)?;
        let mut negate = |term| self.problem.terms.neg(term);
        let entries = value.entries.iter().map(|&entry| match entry {
            Entry::Term(term) => Entry::Term(negate(term)),
            Entry::Interval(lo, hi) => Entry::Interval(hi.map(&mut negate), lo.map(&mut negate)),
            Entry::Infinity { positive } => Entry::Infinity { positive: !positive },
        });
        Ok(Value { shape: value.shape, entries: entries.collect() })
    }

    /// Combines the entries at each place of operands that have one shape.
    pub(super) fn entrywise(
        &mut self,
        operands: &[Value],
        at: Position,
        mut combine: impl FnMut(&mut Terms, &[Term]) -> Result<Term>,
    ) -> Result<Value> {
        let shape = operands[0].shape;
        if let Some(odd) = operands.iter().find(|operand| operand.shape != shape) {
            fail!(at, Sort, "the shapes differ: {shape} and {}", odd.shape);
        }
        let columns = operands.iter().map(|operand| self.entries(operand, at));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let mut results = Vec::with_capacity(shape.len());
        for place in 0..shape.len() {
            let arguments: Vec<Term> = columns.iter().map(|column| column[place]).collect();
            results.push(combine(self.terms(), &arguments)?);
            self.spend(1, at)?;
        }
        Ok(Value::of_terms(shape, results))
    }

    /// Combines each entry of `value` with a scalar.
    pub(super) fn scale(
        &mut self,
        value: &Value,
        scalar: &Value,
        at: Position,
        combine: fn(&mut Terms, Term, Term) -> Term,
    ) -> Result<Value> {
        let scalar = self.scalar(scalar, at)?;
        self.entrywise(std::slice::from_ref(value), at, |terms, x| Ok(combine(terms, x[0], scalar)))
    }

    /// `base ^ exponent`. As in IBEX, an exponent that varies needs a positive base.
    pub(super) fn power(&mut self, operands: &[Value], at: Position) -> Result<Value> {
        // Entry by entry would silently differ from a matrix power.
        let (base, exponent) = (self.scalar(&operands[0], at)?, self.scalar(&operands[1], at)?);
        let terms = self.terms();
        let is_positive = terms.as_number(base).is_some_and(|base| base.is_positive());
        let is_plain = is_positive || terms.as_number(exponent).is_some();
        let inside = if is_plain { Vec::new() } else { terms.reachable(&[exponent]) };
        let power = if inside.iter().any(|&term| terms.as_variable(term).is_some()) {
            let logarithm = terms.unary(UnaryFunction::Log, base);
            let product = terms.mul(&[exponent, logarithm]);
            terms.unary(UnaryFunction::Exp, product)
        } else {
            literal::power(terms, base, exponent, at)?
        };
        self.spend(1 + inside.len(), at)?;
        Ok(Value::scalar(Entry::Term(power)))
    }

    pub(super) fn product(&mut self, factors: &[Value], at: Position) -> Result<Value> {
        if factors.iter().all(|factor| factor.shape == Shape::SCALAR) {
            return self.entrywise(factors, at, |terms, factors| Ok(terms.mul(factors)));
        }
        factors[1..]
            .iter()
            .try_fold(factors[0].clone(), |left, right| self.multiply(&left, right, at))
    }

    /// The matrix product; for two vectors that lie the same way, the dot product.
    fn multiply(&mut self, left: &Value, right: &Value, at: Position) -> Result<Value> {
        let times = |terms: &mut Terms, entry, scalar| terms.mul(&[scalar, entry]);
        let (rows, inner, columns) = match (left.shape.0, right.shape.0) {
            ([1, 1, 1], _) => return self.scale(right, left, at, times),
            (_, [1, 1, 1]) => return self.scale(left, right, at, times),
            ([1, rows, inner], [1, height, columns]) if inner == height => (rows, inner, columns),
            ([1, n, 1] | [1, 1, n], _) if left.shape == right.shape => (1, n, 1),
            _ => fail!(at, Sort, "cannot multiply {} by {}", left.shape, right.shape),
        };
        let shape = Shape::checked([1, rows, columns], at)?;
        self.spend(shape.len().saturating_mul(inner), at)?;
        let (left, right) = (self.entries(left, at)?, self.entries(right, at)?);
        let mut entries = Vec::with_capacity(shape.len());
        for place in 0..shape.len() {
            let pair =
                |k| [left[place / columns * inner + k], right[k * columns + place % columns]];
            let products: Vec<Term> = (0..inner).map(|k| self.terms().mul(&pair(k))).collect();
            entries.push(self.terms().add(&products));
            self.spend(1, at)?;
        }
        Ok(Value::of_terms(shape, entries))
    }
}
