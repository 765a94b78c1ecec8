//! The top of a term, in a form that can gain cases.

use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;

use crate::store::Entry;
use crate::terms::Operator;
use crate::{BinaryFunction, Function, Node, Term, Terms, UnaryFunction};

/// The top of any term. Each case but the last means what the [`Node`] of its name does.
///
/// Later versions may add cases. Code that meets one that it does not know must give no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// True or false.
    Boolean(bool),
    /// An exact rational.
    Number(&'a Rational),
    /// The number pi.
    Pi,
    /// A variable of any sort.
    Variable(Var),
    /// Negation of a formula.
    Not(Term),
    /// Conjunction of two or more formulas.
    And(&'a [Term]),
    /// Disjunction of two or more formulas.
    Or(&'a [Term]),
    /// Equivalence of two formulas.
    Iff(Term, Term),
    /// If-then-else.
    Ite(Term, Term, Term),
    /// A comparison of two numbers, or of two elements of a declared sort.
    Compare(Relation, Term, Term),
    /// A sum of two or more terms.
    Add(&'a [Term]),
    /// A product of two or more terms.
    Mul(&'a [Term]),
    /// Negation of a number.
    Neg(Term),
    /// A quotient whose divisor is not a nonzero literal.
    Div(Term, Term),
    /// A power with a natural exponent.
    Power(Term, u32),
    /// An elementary function of one argument.
    Unary(UnaryFunction, Term),
    /// An elementary function of two arguments.
    Binary(BinaryFunction, Term, Term),
    /// Universal quantification.
    Forall(&'a [Var], Term),
    /// Existential quantification.
    Exists(&'a [Var], Term),
    /// An uninterpreted function and its arguments. It is undefined where an argument is.
    Apply(Function, &'a [Term]),
}

/// Reads an entry as a `Node` or a `View`, given the arm for an application.
macro_rules! top {
    ($kind:ident, $operator:ident, $operands:ident, $function:pat => $application:expr) => {
        match $operator {
            Operator::Boolean(value) => $kind::Boolean(*value),
            Operator::Number(value) => $kind::Number(value),
            Operator::Pi => $kind::Pi,
            Operator::Variable(var) => $kind::Variable(*var),
            Operator::Not => $kind::Not($operands[0]),
            Operator::And => $kind::And($operands),
            Operator::Or => $kind::Or($operands),
            Operator::Iff => $kind::Iff($operands[0], $operands[1]),
            Operator::Ite => $kind::Ite($operands[0], $operands[1], $operands[2]),
            Operator::Compare(relation) => $kind::Compare(*relation, $operands[0], $operands[1]),
            Operator::Add => $kind::Add($operands),
            Operator::Mul => $kind::Mul($operands),
            Operator::Neg => $kind::Neg($operands[0]),
            Operator::Div => $kind::Div($operands[0], $operands[1]),
            Operator::Power(exponent) => $kind::Power($operands[0], *exponent),
            Operator::Unary(function) => $kind::Unary(*function, $operands[0]),
            Operator::Binary(function) => $kind::Binary(*function, $operands[0], $operands[1]),
            Operator::Forall(vars) => $kind::Forall(vars, $operands[0]),
            Operator::Exists(vars) => $kind::Exists(vars, $operands[0]),
            Operator::Apply($function) => $application,
        }
    };
}

impl Terms {
    /// The top of a term.
    #[inline]
    pub fn view(&self, term: Term) -> View<'_> {
        let Entry { operator, operands, .. } = self.entry(term);
        top!(View, operator, operands, function => View::Apply(*function, operands))
    }

    /// The top of a term of pure arithmetic. Prefer [`view`](Self::view), which takes any term.
    ///
    /// # Panics
    /// If the term is an application. Only a program that [declares a
    /// function](Self::declare_function), or asks a reader to accept them, can meet one.
    #[inline]
    pub fn node(&self, term: Term) -> Node<'_> {
        let Entry { operator, operands, .. } = self.entry(term);
        top!(Node, operator, operands, _ => panic!("an application has a view but no node"))
    }
}
