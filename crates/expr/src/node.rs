//! The vocabulary of terms: handles, sorts, functions and the view of one node.

use std::fmt;

use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;

/// A term or formula in a [`Terms`](crate::Terms) arena. Equal handles mean equal structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub(crate) u32);

impl Term {
    /// The position in the arena. Children have smaller indices than their parents.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The set that a variable or term ranges over. Integers mix freely with reals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// True and false.
    Bool,
    /// The real numbers.
    Real,
    /// The integers.
    Int,
}

impl Sort {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bool => "Bool",
            Self::Real => "Real",
            Self::Int => "Int",
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The meaning of a division by zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Division {
    /// SMT-LIB's: x/0 is some fixed function of x.
    #[default]
    Unspecified,
    /// dReal's and IBEX's: x/0 has no value, like log(-1).
    Undefined,
}

/// A real function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryFunction {
    /// The absolute value.
    Abs,
    /// The square root, defined for x >= 0.
    Sqrt,
    /// The exponential.
    Exp,
    /// The natural logarithm, defined for x > 0.
    Log,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent, defined where the cosine is not zero.
    Tan,
    /// The inverse sine, defined on [-1, 1].
    Asin,
    /// The inverse cosine, defined on [-1, 1].
    Acos,
    /// The inverse tangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The greatest integer that is not above the argument.
    Floor,
}

impl UnaryFunction {
    /// Whether the function is defined on every real.
    pub fn is_total(self) -> bool {
        !matches!(self, Self::Sqrt | Self::Log | Self::Tan | Self::Asin | Self::Acos)
    }
}

/// A real function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryFunction {
    /// a^b. A whole exponent takes any base and 0^0 = 1; other exponents need a >= 0. Zero to a
    /// negative power is undefined.
    Pow,
    /// The smaller argument.
    Min,
    /// The larger argument.
    Max,
    /// atan2(y, x): the angle of the point (x, y), in (-pi, pi]. Undefined at the origin.
    Atan2,
}

impl BinaryFunction {
    /// Whether the function is defined on every pair of reals.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Min | Self::Max)
    }
}

/// The top of a term of pure arithmetic. [`View`](crate::View) covers every term.
///
/// This enum, the functions, [`Sort`] and [`Division`] are exhaustive on purpose: an engine that
/// ignored a new case would give wrong answers, so it must fail to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node<'a> {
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
    /// If-then-else over formulas or numbers. Only the chosen branch has to be defined.
    Ite(Term, Term, Term),
    /// A comparison of two numbers.
    Compare(Relation, Term, Term),
    /// A sum of two or more terms.
    Add(&'a [Term]),
    /// A product of two or more terms.
    Mul(&'a [Term]),
    /// Negation of a number.
    Neg(Term),
    /// A quotient whose divisor is not a nonzero literal. See [`Division`].
    Div(Term, Term),
    /// A power with a natural exponent. The exponent is 0 only if the base may be undefined.
    Power(Term, u32),
    /// A function of one argument.
    Unary(UnaryFunction, Term),
    /// A function of two arguments.
    Binary(BinaryFunction, Term, Term),
    /// Universal quantification. Several quantifiers may bind the same variable.
    Forall(&'a [Var], Term),
    /// Existential quantification. Several quantifiers may bind the same variable.
    Exists(&'a [Var], Term),
}
