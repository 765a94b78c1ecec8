//! The operators of an expression, by their codes.

use boxwood_expr::{BinaryFunction, DerivedFunction, Relation, Term, Terms, UnaryFunction};

use crate::error::{Result, fail};
use crate::{Position, derived, literal};

/// What an operator takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operands {
    Numbers,
    Formulas,
    /// A formula, and then numbers.
    Choice,
}

#[derive(Clone, Copy)]
enum Meaning {
    Unary(UnaryFunction),
    /// Applied from the left, if there are more than two operands.
    Binary(BinaryFunction),
    Compare(Relation),
    Power,
    Other(fn(&mut Terms, &[Term]) -> Term),
}

#[derive(Clone, Copy)]
pub(super) struct Operator {
    /// `None` if the file gives the number of operands.
    pub(super) arity: Option<usize>,
    pub(super) operands: Operands,
    meaning: Meaning,
}

const UNSUPPORTED: [(i64, &str); 14] = [
    (56, "precision"),
    (57, "round"),
    (58, "trunc"),
    (60, "numberof"),
    (61, "numberof"),
    (62, "atleast"),
    (63, "atmost"),
    (64, "a piecewise-linear term"),
    (65, "if over strings"),
    (66, "exactly"),
    (67, "!atleast"),
    (68, "!atmost"),
    (69, "!exactly"),
    (74, "alldiff"),
];

impl Operator {
    pub(super) fn of_code(code: i64, at: Position) -> Result<Self> {
        use {Meaning::*, Operands::*, UnaryFunction::*};
        let (arity, operands, meaning) = match code {
            0 => (Some(2), Numbers, Other(Terms::add)),
            1 => (Some(2), Numbers, Other(|terms, x| terms.sub(x[0], x[1]))),
            2 => (Some(2), Numbers, Other(Terms::mul)),
            3 => (Some(2), Numbers, Other(|terms, x| terms.div(x[0], x[1]))),
            4 => (Some(2), Numbers, Other(remainder)),
            5 | 76 | 78 => (Some(2), Numbers, Power),
            6 => (Some(2), Numbers, Other(excess)),
            11 => (None, Numbers, Binary(BinaryFunction::Min)),
            12 => (None, Numbers, Binary(BinaryFunction::Max)),
            13 => (Some(1), Numbers, Unary(Floor)),
            14 => (Some(1), Numbers, Other(derived::ceil)),
            15 => (Some(1), Numbers, Unary(Abs)),
            16 => (Some(1), Numbers, Other(|terms, x| terms.neg(x[0]))),
            20 => (Some(2), Formulas, Other(Terms::or)),
            21 => (Some(2), Formulas, Other(Terms::and)),
            22 => (Some(2), Numbers, Compare(Relation::Less)),
            23 => (Some(2), Numbers, Compare(Relation::LessEqual)),
            24 => (Some(2), Numbers, Compare(Relation::Equal)),
            28 => (Some(2), Numbers, Compare(Relation::GreaterEqual)),
            29 => (Some(2), Numbers, Compare(Relation::Greater)),
            30 => (Some(2), Numbers, Compare(Relation::NotEqual)),
            34 => (Some(1), Formulas, Other(|terms, x| terms.not(x[0]))),
            35 => (Some(3), Choice, Other(|terms, x| terms.ite(x[0], x[1], x[2]))),
            37 => (Some(1), Numbers, Unary(Tanh)),
            38 => (Some(1), Numbers, Unary(Tan)),
            39 => (Some(1), Numbers, Unary(Sqrt)),
            40 => (Some(1), Numbers, Unary(Sinh)),
            41 => (Some(1), Numbers, Unary(Sin)),
            42 => (Some(1), Numbers, Other(|terms, x| terms.derived(DerivedFunction::Log10, x[0]))),
            43 => (Some(1), Numbers, Unary(Log)),
            44 => (Some(1), Numbers, Unary(Exp)),
            45 => (Some(1), Numbers, Unary(Cosh)),
            46 => (Some(1), Numbers, Unary(Cos)),
            47 => (Some(1), Numbers, Other(derived::atanh)),
            48 => (Some(2), Numbers, Binary(BinaryFunction::Atan2)),
            49 => (Some(1), Numbers, Unary(Atan)),
            50 => (Some(1), Numbers, Other(derived::asinh)),
            51 => (Some(1), Numbers, Unary(Asin)),
            52 => (Some(1), Numbers, Other(derived::acosh)),
            53 => (Some(1), Numbers, Unary(Acos)),
            54 => (None, Numbers, Other(Terms::add)),
            55 => (Some(2), Numbers, Other(whole_quotient)),
            59 => (None, Formulas, Other(count)),
            70 => (None, Formulas, Other(Terms::and)),
            71 => (None, Formulas, Other(Terms::or)),
            72 => (Some(3), Formulas, Other(|terms, x| terms.ite(x[0], x[1], x[2]))),
            73 => (Some(2), Formulas, Other(|terms, x| terms.iff(x[0], x[1]))),
            77 => (Some(1), Numbers, Other(|terms, x| terms.power(x[0], 2))),
            _ => match UNSUPPORTED.iter().find(|(known, _)| *known == code) {
                Some((_, name)) => {
                    fail!(at, Unsupported, "the operator o{code} ({name}) is not supported")
                }
                None => fail!(at, Unsupported, "the operator o{code} is not known"),
            },
        };
        Ok(Self { arity, operands, meaning })
    }

    /// There is at least one operand, and each has the right sort.
    pub(super) fn apply(self, terms: &mut Terms, x: &[Term], at: Position) -> Result<Term> {
        Ok(match self.meaning {
            Meaning::Unary(function) => terms.unary(function, x[0]),
            Meaning::Binary(function) => {
                x[1..].iter().fold(x[0], |left, &right| terms.binary(function, left, right))
            }
            Meaning::Compare(relation) => terms.compare(relation, x[0], x[1]),
            Meaning::Power => literal::power(terms, x[0], x[1], at)?,
            Meaning::Other(build) => build(terms, x),
        })
    }
}

/// AMPL's `div`, which rounds towards zero.
fn whole_quotient(terms: &mut Terms, x: &[Term]) -> Term {
    let (quotient, zero) = (terms.div(x[0], x[1]), terms.number(0));
    let is_negative = terms.compare(Relation::Less, quotient, zero);
    let up = derived::ceil(terms, &[quotient]);
    let down = terms.unary(UnaryFunction::Floor, quotient);
    terms.ite(is_negative, up, down)
}

/// AMPL's `mod`, which has the sign of the dividend.
fn remainder(terms: &mut Terms, x: &[Term]) -> Term {
    let quotient = whole_quotient(terms, x);
    let multiple = terms.mul(&[quotient, x[1]]);
    terms.sub(x[0], multiple)
}

/// AMPL's `less`: the difference, or 0 if that is negative.
fn excess(terms: &mut Terms, x: &[Term]) -> Term {
    let (difference, zero) = (terms.sub(x[0], x[1]), terms.number(0));
    terms.binary(BinaryFunction::Max, difference, zero)
}

fn count(terms: &mut Terms, formulas: &[Term]) -> Term {
    let (zero, one) = (terms.number(0), terms.number(1));
    let ones: Vec<Term> = formulas.iter().map(|&formula| terms.ite(formula, one, zero)).collect();
    terms.add(&ones)
}
