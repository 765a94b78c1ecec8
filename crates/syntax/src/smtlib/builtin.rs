//! The functions of the core and arithmetic theories and of the extensions: their names, their
//! signatures, and the terms that they build.

use boxwood_expr::{BinaryFunction, Rational, Relation, Sort, Term, Terms, UnaryFunction};

use crate::error::{Result, fail};
use crate::hint::quote;
use crate::{Position, limits, literal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    Not,
    And,
    Or,
    Implies,
    Xor,
    Ite,
    Distinct,
    Compare(Relation),
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    ToReal,
    IsInt,
    Unary(UnaryFunction),
    Binary(BinaryFunction),
}

/// Gives both the list of names and a lookup that compiles to a `match`.
macro_rules! builtins {
    ($($($name:literal)|+ => $builtin:expr,)*) => {
        pub(super) const NAMES: &[&str] = &[$($($name),+),*];

        pub(super) fn find(name: &str) -> Option<Builtin> {
            use {BinaryFunction::*, Builtin::*, Relation::*, UnaryFunction::*};
            match name {
                $($($name)|+ => Some($builtin),)*
                _ => None,
            }
        }
    };
}

// The printer takes the first name of each.
builtins! {
    "not" => Not, "and" => And, "or" => Or, "=>" | "implies" => Implies, "xor" => Xor,
    "ite" => Ite, "distinct" => Distinct, "=" => Compare(Equal),
    "<" => Compare(Less), "<=" => Compare(LessEqual),
    ">" => Compare(Greater), ">=" => Compare(GreaterEqual),
    "+" => Add, "-" => Subtract, "*" => Multiply, "/" => Divide,
    "div" => Quotient, "mod" => Remainder,
    "to_real" => ToReal, "to_int" => Unary(Floor), "is_int" => IsInt,
    "abs" => Unary(Abs), "sqrt" => Unary(Sqrt), "exp" => Unary(Exp), "log" => Unary(Log),
    "sin" => Unary(Sin), "cos" => Unary(Cos), "tan" => Unary(Tan),
    "asin" | "arcsin" => Unary(Asin), "acos" | "arccos" => Unary(Acos),
    "atan" | "arctan" => Unary(Atan), "atan2" | "arctan2" => Binary(Atan2),
    "sinh" => Unary(Sinh), "cosh" => Unary(Cosh), "tanh" => Unary(Tanh),
    "^" | "pow" => Binary(Pow), "min" => Binary(Min), "max" => Binary(Max),
}

/// The standard's own names, which a declaration cannot take.
pub(super) fn is_reserved(name: &str) -> bool {
    let core = ["true", "false", "not", "and", "or", "=>", "xor", "ite", "distinct", "="];
    core.contains(&name) || matches!(name, "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/")
}

/// The constants with a name.
pub(super) fn constant(terms: &mut Terms, name: &str) -> Option<Term> {
    match name {
        "true" | "false" => Some(terms.boolean(name == "true")),
        "real.pi" | "pi" => Some(terms.pi()),
        _ => None,
    }
}

/// Fails unless a term of sort `found` may stand where `expected` is wanted.
pub(super) fn check_sort(found: Sort, expected: Sort, at: Position) -> Result<()> {
    match (found, expected) {
        (Sort::Int, Sort::Real) => Ok(()),
        _ if found == expected => Ok(()),
        (_, Sort::Bool) => fail!(at, Sort, "expected a formula, found a number"),
        (Sort::Bool, _) => fail!(at, Sort, "expected a number, found a formula"),
        _ => fail!(at, Sort, "expected an Int, found a Real"),
    }
}

/// Fails unless `name` gets from `least` to `most` arguments.
pub(super) fn check_arity(
    name: &str,
    (least, most): (usize, usize),
    given: usize,
    at: Position,
) -> Result<()> {
    if !(least..=most).contains(&given) {
        let bound = if least == most { "" } else { "at least " };
        let plural = if least == 1 { "" } else { "s" };
        fail!(at, Sort, "{} takes {bound}{least} argument{plural}, not {given}", quote(name));
    }
    Ok(())
}

impl Builtin {
    pub(super) fn name(self) -> &'static str {
        NAMES.iter().find(|name| find(name) == Some(self)).expect("every builtin has a name")
    }

    pub(super) fn arity(self) -> (usize, usize) {
        use BinaryFunction::{Max, Min};
        match self {
            Self::And | Self::Or => (0, usize::MAX),
            Self::Not | Self::ToReal | Self::IsInt | Self::Unary(_) => (1, 1),
            Self::Add | Self::Subtract | Self::Multiply | Self::Binary(Min | Max) => {
                (1, usize::MAX)
            }
            Self::Remainder | Self::Binary(_) => (2, 2),
            Self::Ite => (3, 3),
            _ => (2, usize::MAX),
        }
    }

    /// The sort that the argument at `index` must have.
    pub(super) fn operand_sort(self, terms: &Terms, arguments: &[Term], index: usize) -> Sort {
        let like = |term| if terms.sort_of(term) == Sort::Bool { Sort::Bool } else { Sort::Real };
        match self {
            Self::Not | Self::And | Self::Or | Self::Implies | Self::Xor => Sort::Bool,
            Self::Ite if index == 0 => Sort::Bool,
            Self::Ite => like(arguments[1]),
            Self::Distinct | Self::Compare(Relation::Equal) => like(arguments[0]),
            Self::Quotient | Self::Remainder => Sort::Int,
            _ => Sort::Real,
        }
    }

    /// Builds the application to arguments whose number and sorts are right.
    pub(super) fn apply(self, terms: &mut Terms, arguments: &[Term], at: Position) -> Result<Term> {
        let mut fold = |step: &dyn Fn(&mut Terms, Term, Term) -> Term| {
            arguments[1..].iter().fold(arguments[0], |left, &right| step(terms, left, right))
        };
        Ok(match (self, arguments) {
            (Self::Xor, _) => fold(&Terms::xor),
            (Self::Divide, _) => fold(&Terms::div),
            (Self::Quotient, _) => fold(&quotient),
            (Self::Remainder, _) => fold(&remainder),
            (Self::Binary(BinaryFunction::Pow), &[a, b]) => literal::power(terms, a, b, at)?,
            (Self::Binary(function), _) => fold(&|terms, a, b| terms.binary(function, a, b)),
            (Self::Unary(function), _) => terms.unary(function, arguments[0]),
            (Self::Not, _) => terms.not(arguments[0]),
            (Self::And, _) => terms.and(arguments),
            (Self::Or, _) => terms.or(arguments),
            (Self::Implies, _) => implication(terms, arguments),
            (Self::Ite, _) => terms.ite(arguments[0], arguments[1], arguments[2]),
            (Self::Distinct, _) => distinct(terms, arguments, at)?,
            (Self::Compare(relation), &[a, b]) => relate(terms, relation, a, b),
            (Self::Compare(relation), _) => chain(terms, relation, arguments),
            (Self::Add, _) => terms.add(arguments),
            (Self::Subtract, &[only]) => terms.neg(only),
            (Self::Subtract, _) => difference(terms, arguments),
            (Self::Multiply, _) => terms.mul(arguments),
            (Self::ToReal, _) => arguments[0],
            (Self::IsInt, _) => is_int(terms, arguments[0]),
        })
    }
}

fn relate(terms: &mut Terms, relation: Relation, a: Term, b: Term) -> Term {
    if terms.sort_of(a) == Sort::Bool { terms.iff(a, b) } else { terms.compare(relation, a, b) }
}

fn chain(terms: &mut Terms, relation: Relation, operands: &[Term]) -> Term {
    let links: Vec<_> = operands.windows(2).map(|w| relate(terms, relation, w[0], w[1])).collect();
    terms.and(&links)
}

fn distinct(terms: &mut Terms, operands: &[Term], at: Position) -> Result<Term> {
    limits::Steps::default().take(operands.len().saturating_pow(2) / 2, at)?;
    let mut pairs = Vec::new();
    for (index, &a) in operands.iter().enumerate() {
        limits::check_terms(terms, at)?;
        for &b in &operands[index + 1..] {
            let equal = relate(terms, Relation::Equal, a, b);
            pairs.push(terms.not(equal));
        }
    }
    Ok(terms.and(&pairs))
}

fn implication(terms: &mut Terms, operands: &[Term]) -> Term {
    let mut cases = operands.to_vec();
    cases[..operands.len() - 1].iter_mut().for_each(|premise| *premise = terms.not(*premise));
    terms.or(&cases)
}

fn difference(terms: &mut Terms, operands: &[Term]) -> Term {
    let mut summands = operands.to_vec();
    summands[1..].iter_mut().for_each(|summand| *summand = terms.neg(*summand));
    terms.add(&summands)
}

pub(super) fn is_int(terms: &mut Terms, value: Term) -> Term {
    let floor = terms.unary(UnaryFunction::Floor, value);
    terms.compare(Relation::Equal, floor, value)
}

/// floor(a / |b|), from which Euclidean division follows.
fn floor_by_magnitude(terms: &mut Terms, a: Term, b: Term) -> (Term, Term) {
    let magnitude = terms.unary(UnaryFunction::Abs, b);
    let ratio = terms.div(a, magnitude);
    (terms.unary(UnaryFunction::Floor, ratio), magnitude)
}

fn quotient(terms: &mut Terms, a: Term, b: Term) -> Term {
    let (floor, _) = floor_by_magnitude(terms, a, b);
    let (zero, negated) = (terms.number(0), terms.neg(floor));
    let positive = terms.compare(Relation::Greater, b, zero);
    let regular = terms.ite(positive, floor, negated);
    unless_by_zero(terms, regular, a, b, Rational::ratio(1, 3))
}

fn remainder(terms: &mut Terms, a: Term, b: Term) -> Term {
    let (floor, magnitude) = floor_by_magnitude(terms, a, b);
    let multiple = terms.mul(&[magnitude, floor]);
    let regular = terms.sub(a, multiple);
    unless_by_zero(terms, regular, a, b, Rational::ratio(2, 3))
}

/// `div` and `mod` by zero are two more unspecified functions of the dividend. Each borrows the
/// real x/0 on its own coset of the integers, `a + offset`, so they are independent of each other.
/// The reader refuses a script in which a real division could meet those cosets too.
fn unless_by_zero(terms: &mut Terms, regular: Term, a: Term, b: Term, offset: Rational) -> Term {
    let (zero, offset) = (terms.number(0), terms.number(offset));
    let shifted = terms.add(&[a, offset]);
    let unspecified = terms.div(shifted, zero);
    let whole = terms.unary(UnaryFunction::Floor, unspecified);
    let by_zero = terms.compare(Relation::Equal, b, zero);
    terms.ite(by_zero, whole, regular)
}

/// Which divisions may have a zero divisor.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ZeroDivisors {
    real: bool,
    integer: bool,
}

impl ZeroDivisors {
    /// Records an application, and fails once both kinds of division may be by zero.
    pub(super) fn note(
        &mut self,
        builtin: Builtin,
        terms: &Terms,
        operands: &[Term],
        at: Position,
    ) -> Result<()> {
        let seen = match builtin {
            Builtin::Divide => &mut self.real,
            Builtin::Quotient | Builtin::Remainder => &mut self.integer,
            _ => return Ok(()),
        };
        *seen |= operands[1..].iter().any(|&t| terms.as_number(t).is_none_or(Rational::is_zero));
        if self.real && self.integer {
            fail!(
                at,
                Unsupported,
                "`/` and `div` or `mod` cannot both have divisors that may be 0"
            );
        }
        Ok(())
    }
}
