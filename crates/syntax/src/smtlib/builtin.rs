//! The functions of the core and arithmetic theories and of the extensions: their names, their
//! signatures, and the terms that they build.

use boxwood_expr::{
    BinaryFunction, DerivedFunction, Domain, Relation, Sort, Term, Terms, UnaryFunction,
};

use super::division::{Divider, is_zero};
use super::typed::{Typed, Written};
use crate::error::{Result, fail};
use crate::hint::quote;
use crate::{Position, derived, limits, literal};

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
    Divide(Division),
    /// cvc5's variants, which give 0 by zero, or for `mod` the dividend.
    Total(Division),
    /// `**`, which on integers gives an integer.
    Power,
    PowerOfTwo,
    ToReal,
    IsInt,
    Unary(UnaryFunction),
    Binary(BinaryFunction),
    Derived(DerivedFunction),
    Asinh,
    Acosh,
    Atanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Division {
    Fraction,
    Quotient,
    Modulus,
    Remainder,
}

impl Division {
    fn apply(self, terms: &mut Terms, a: Term, b: Term, divider: &mut Divider) -> Result<Term> {
        match self {
            Self::Fraction => divider.fraction(terms, a, b),
            Self::Quotient => divider.quotient(terms, a, b),
            Self::Modulus => divider.modulus(terms, a, b),
            Self::Remainder => divider.remainder(terms, a, b),
        }
    }
}

/// Gives both the list of names and a lookup that compiles to a `match`.
macro_rules! builtins {
    ($($($name:literal)|+ => $builtin:expr,)*) => {
        pub(super) const NAMES: &[&str] = &[$($($name),+),*];

        pub(super) fn find(name: &str) -> Option<Builtin> {
            use {BinaryFunction::*, Builtin::*, DerivedFunction::*, Division::*, Relation::*, UnaryFunction::*};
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
    "ite" | "if" => Ite, "distinct" => Distinct, "=" | "iff" => Compare(Equal),
    "<" => Compare(Less), "<=" => Compare(LessEqual),
    ">" => Compare(Greater), ">=" => Compare(GreaterEqual),
    "+" => Add, "-" => Subtract, "*" => Multiply, "/" => Divide(Fraction),
    "div" => Divide(Quotient), "mod" => Divide(Modulus), "rem" => Divide(Remainder),
    "/_total" => Total(Fraction), "div_total" => Total(Quotient), "mod_total" => Total(Modulus),
    "**" => Power, "int.pow2" => PowerOfTwo,
    "to_real" => ToReal, "to_int" => Unary(Floor), "is_int" => IsInt,
    "abs" => Unary(Abs), "sqrt" => Unary(Sqrt), "exp" => Unary(Exp), "log" | "ln" => Unary(Log),
    "sin" => Unary(Sin), "cos" => Unary(Cos), "tan" => Unary(Tan),
    "asin" | "arcsin" => Unary(Asin), "acos" | "arccos" => Unary(Acos),
    "atan" | "arctan" => Unary(Atan), "atan2" | "arctan2" => Binary(Atan2),
    "sinh" => Unary(Sinh), "cosh" => Unary(Cosh), "tanh" => Unary(Tanh),
    "^" | "pow" => Binary(Pow), "min" => Binary(Min), "max" => Binary(Max),
    "asinh" | "arcsinh" => Asinh, "acosh" | "arccosh" => Acosh, "atanh" | "arctanh" => Atanh,
    "log2" => Derived(Log2), "log10" => Derived(Log10), "expm1" => Derived(Expm1),
    "log1p" => Derived(Log1p), "cbrt" => Derived(Cbrt),
    "sec" => Derived(Sec), "csc" => Derived(Csc), "cot" => Derived(Cot),
    "arcsec" | "asec" => Derived(Asec), "arccsc" | "acsc" => Derived(Acsc),
    "arccot" | "acot" => Derived(Acot),
}

/// The standard's own names, which a declaration cannot take.
pub(super) fn is_reserved(name: &str) -> bool {
    let core = ["true", "false", "not", "and", "or", "=>", "xor", "ite", "distinct", "="];
    core.contains(&name) || matches!(name, "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/")
}

/// The constants with a name.
pub(super) fn constant(terms: &mut Terms, name: &str) -> Option<Typed> {
    match name {
        "true" | "false" => Some(Typed::new(terms.boolean(name == "true"), Sort::Bool)),
        // z3 prints an empty conjunction or disjunction without brackets.
        "and" | "or" => Some(Typed::new(terms.boolean(name == "and"), Sort::Bool)),
        "real.pi" | "pi" => Some(Typed::new(terms.pi(), Sort::Real)),
        "euler" => {
            let one = terms.number(1);
            Some(Typed::new(terms.unary(UnaryFunction::Exp, one), Sort::Real))
        }
        _ => None,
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
            Self::Not | Self::ToReal | Self::IsInt | Self::Unary(_) | Self::Derived(_) => (1, 1),
            Self::PowerOfTwo | Self::Asinh | Self::Acosh | Self::Atanh => (1, 1),
            Self::Distinct | Self::Xor => (1, usize::MAX),
            Self::Add | Self::Subtract | Self::Multiply | Self::Binary(Min | Max) => {
                (1, usize::MAX)
            }
            Self::Divide(Division::Modulus | Division::Remainder) => (2, 2),
            Self::Total(_) | Self::Power | Self::Binary(_) => (2, 2),
            Self::Ite => (3, 3),
            _ => (2, usize::MAX),
        }
    }

    /// What the argument at `index` must range over.
    pub(super) fn operand_domain(self, operands: &[(Written, Position)], index: usize) -> Domain {
        match self {
            Self::Not | Self::And | Self::Or | Self::Implies | Self::Xor => Sort::Bool.into(),
            Self::Ite if index == 0 => Sort::Bool.into(),
            Self::Ite => operands[1].0.comparable(),
            Self::Distinct | Self::Compare(Relation::Equal) => operands[0].0.comparable(),
            Self::Divide(kind) | Self::Total(kind) if kind != Division::Fraction => {
                Sort::Int.into()
            }
            Self::PowerOfTwo => Sort::Int.into(),
            _ => Sort::Real.into(),
        }
    }

    /// The sort of the application to arguments whose number and sorts are right.
    pub(super) fn result(
        self,
        terms: &Terms,
        arguments: &[Term],
        sorts: &[(Written, Position)],
    ) -> Written {
        let widest = || sorts.iter().map(|sort| sort.0).max().unwrap_or(Written::Bool);
        match self {
            Self::Not | Self::And | Self::Or | Self::Implies | Self::Xor => Written::Bool,
            Self::Distinct | Self::Compare(_) | Self::IsInt => Written::Bool,
            Self::Ite | Self::Add | Self::Subtract | Self::Multiply | Self::Power => widest(),
            Self::Unary(UnaryFunction::Abs) => widest(),
            Self::Binary(BinaryFunction::Min | BinaryFunction::Max) => widest(),
            Self::Binary(BinaryFunction::Pow)
                if terms.as_number(arguments[1]).is_none_or(|n| !n.is_negative()) =>
            {
                widest()
            }
            Self::Divide(kind) | Self::Total(kind) if kind != Division::Fraction => Written::Int,
            Self::Unary(UnaryFunction::Floor) | Self::PowerOfTwo => Written::Int,
            _ => Written::Real,
        }
    }

    /// Builds the application to arguments whose number and sorts are right. The result is of `sort`.
    pub(super) fn apply(
        self,
        terms: &mut Terms,
        arguments: &[Term],
        sort: Written,
        divider: &mut Divider,
    ) -> Result<Term> {
        let at = divider.at;
        let mut fold = |step: &dyn Fn(&mut Terms, Term, Term) -> Term| {
            arguments[1..].iter().fold(arguments[0], |left, &right| step(terms, left, right))
        };
        Ok(match (self, arguments) {
            (Self::Xor, _) => fold(&Terms::xor),
            (Self::Divide(kind), _) => (arguments[1..].iter())
                .try_fold(arguments[0], |a, &b| kind.apply(terms, a, b, divider))?,
            (Self::Total(kind), _) => {
                let (a, b) = (arguments[0], arguments[1]);
                let otherwise = if kind == Division::Modulus { a } else { terms.number(0) };
                let (by_zero, regular) = (is_zero(terms, b), kind.apply(terms, a, b, divider)?);
                terms.ite(by_zero, otherwise, regular)
            }
            (Self::Power, _) if sort == Written::Real => {
                literal::power(terms, arguments[0], arguments[1], at)?
            }
            (Self::Power, _) => integer_power(terms, arguments[0], arguments[1], divider)?,
            (Self::PowerOfTwo, _) => {
                let two = terms.number(2);
                integer_power(terms, two, arguments[0], divider)?
            }
            (Self::Binary(BinaryFunction::Pow), &[a, b]) => literal::power(terms, a, b, at)?,
            (Self::Binary(function), _) => fold(&|terms, a, b| terms.binary(function, a, b)),
            (Self::Unary(function), _) => terms.unary(function, arguments[0]),
            (Self::Not, _) => terms.not(arguments[0]),
            (Self::And, _) => terms.and(arguments),
            (Self::Or, _) => terms.or(arguments),
            (Self::Implies, _) => implication(terms, arguments),
            (Self::Ite, _) => terms.ite(arguments[0], arguments[1], arguments[2]),
            (Self::Distinct, _) => distinct(terms, arguments, divider.steps, at)?,
            (Self::Compare(relation), &[a, b]) => relate(terms, relation, a, b),
            (Self::Compare(relation), _) => chain(terms, relation, arguments),
            (Self::Add, _) => terms.add(arguments),
            (Self::Subtract, &[only]) => terms.neg(only),
            (Self::Subtract, _) => difference(terms, arguments),
            (Self::Multiply, _) => terms.mul(arguments),
            (Self::ToReal, _) => arguments[0],
            (Self::IsInt, _) => is_int(terms, arguments[0]),
            (Self::Derived(function), _) => terms.derived(function, arguments[0]),
            (Self::Asinh, _) => derived::asinh(terms, arguments),
            (Self::Acosh, _) => derived::acosh(terms, arguments),
            (Self::Atanh, _) => derived::atanh(terms, arguments),
        })
    }
}

pub(super) fn relate(terms: &mut Terms, relation: Relation, a: Term, b: Term) -> Term {
    if terms.sort_of(a) == Sort::Bool { terms.iff(a, b) } else { terms.compare(relation, a, b) }
}

/// To a negative power, the quotient by `div` of 1 and the opposite power.
fn integer_power(terms: &mut Terms, a: Term, n: Term, divider: &mut Divider) -> Result<Term> {
    let (power, zero, one) =
        (literal::power(terms, a, n, divider.at)?, terms.number(0), terms.number(1));
    let is_natural = terms.compare(Relation::GreaterEqual, n, zero);
    if terms.as_boolean(is_natural) == Some(true) {
        return Ok(power);
    }
    let (magnitude, vanishes) = (terms.unary(UnaryFunction::Abs, a), is_zero(terms, a));
    let mut otherwise = zero;
    if terms.as_boolean(vanishes) != Some(false) {
        let by_zero = divider.quotient(terms, one, zero)?;
        otherwise = terms.ite(vanishes, by_zero, zero);
    }
    let is_unit = terms.compare(Relation::Equal, magnitude, one);
    let is_whole = terms.or(&[is_natural, is_unit]);
    Ok(terms.ite(is_whole, power, otherwise))
}

fn chain(terms: &mut Terms, relation: Relation, operands: &[Term]) -> Term {
    let links: Vec<_> = operands.windows(2).map(|w| relate(terms, relation, w[0], w[1])).collect();
    terms.and(&links)
}

fn distinct(
    terms: &mut Terms,
    operands: &[Term],
    steps: &mut limits::Steps,
    at: Position,
) -> Result<Term> {
    steps.take(operands.len().saturating_pow(2) / 2, at)?;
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
