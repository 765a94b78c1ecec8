//! Interval evaluation of terms in an arena that is still growing, which a tape cannot follow.

use boxwood_expr::{BinaryFunction, Node, Term, Terms, UnaryFunction};
use boxwood_interval::{Binary, Interval, Unary};
use boxwood_poly::Var;
use rustc_hash::FxHashMap;

/// The values of numeric terms on a box, at the points where they are defined.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranges {
    /// Other variables range over all reals.
    variables: FxHashMap<Var, Interval>,
    known: FxHashMap<Term, Interval>,
}

impl Ranges {
    pub(crate) fn new(variables: impl IntoIterator<Item = (Var, Interval)>) -> Self {
        Self { variables: variables.into_iter().collect(), known: FxHashMap::default() }
    }

    pub(crate) fn of(&mut self, terms: &Terms, term: Term) -> Interval {
        if let Some(&range) = self.known.get(&term) {
            return range;
        }
        for part in terms.reachable_through(&[term], |part| !self.known.contains_key(&part)) {
            if !self.known.contains_key(&part) {
                self.known.insert(part, self.evaluate(terms, part));
            }
        }
        self.known[&term]
    }

    /// The number of terms evaluated so far.
    pub(crate) fn len(&self) -> usize {
        self.known.len()
    }

    fn evaluate(&self, terms: &Terms, term: Term) -> Interval {
        let of = |operand: &Term| self.known[operand];
        match terms.node(term) {
            Node::Number(value) => Interval::from_rational(value),
            Node::Pi => Interval::PI,
            Node::Variable(var) => self.variables.get(&var).copied().unwrap_or(Interval::ENTIRE),
            Node::Add(summands) => summands.iter().map(of).sum(),
            Node::Mul(factors) => factors.iter().map(of).product(),
            Node::Neg(operand) => -of(&operand),
            Node::Div(dividend, divisor) => of(&dividend) / of(&divisor),
            Node::Power(base, exponent) => of(&base).powi(exponent),
            Node::Unary(function, argument) => unary_function(function).apply(of(&argument)),
            Node::Binary(function, a, b) => binary_function(function).apply(of(&a), of(&b)),
            _ => Interval::ENTIRE,
        }
    }
}

pub(crate) fn unary_function(function: UnaryFunction) -> Unary {
    match function {
        UnaryFunction::Abs => Unary::Abs,
        UnaryFunction::Sqrt => Unary::Sqrt,
        UnaryFunction::Exp => Unary::Exp,
        UnaryFunction::Log => Unary::Ln,
        UnaryFunction::Sin => Unary::Sin,
        UnaryFunction::Cos => Unary::Cos,
        UnaryFunction::Tan => Unary::Tan,
        UnaryFunction::Asin => Unary::Asin,
        UnaryFunction::Acos => Unary::Acos,
        UnaryFunction::Atan => Unary::Atan,
        UnaryFunction::Sinh => Unary::Sinh,
        UnaryFunction::Cosh => Unary::Cosh,
        UnaryFunction::Tanh => Unary::Tanh,
        UnaryFunction::Floor => Unary::Floor,
    }
}

pub(crate) fn binary_function(function: BinaryFunction) -> Binary {
    match function {
        BinaryFunction::Pow => Binary::Pow,
        BinaryFunction::Min => Binary::Min,
        BinaryFunction::Max => Binary::Max,
        BinaryFunction::Atan2 => Binary::Atan2,
    }
}
