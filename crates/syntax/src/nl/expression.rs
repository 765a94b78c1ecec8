//! Expressions, which a file lists operator first. They are read with a stack, to any depth.

use boxwood_expr::{Relation, Sort, Term, Terms};

use super::operators::{Operands, Operator};
use super::stream::{Stream, show_key};
use crate::error::{Result, fail};
use crate::{Position, limits, literal};

/// An operator that waits for `arity` operands, of which it has those from `first` on.
struct Frame {
    operator: Operator,
    arity: usize,
    first: usize,
    at: Position,
}

/// Reads a number, or with `is_formula` a formula. `variables` holds the defined ones too, once
/// their segments have been read.
pub(super) fn read(
    stream: &mut Stream,
    terms: &mut Terms,
    variables: &[Option<Term>],
    is_formula: bool,
) -> Result<Term> {
    let (mut frames, mut operands) = (Vec::<Frame>::new(), Vec::new());
    loop {
        let key = stream.expect_key("an expression")?;
        let at = stream.at;
        let mut term = match key {
            b'n' => terms.number(stream.number()?),
            b's' => terms.number(stream.short_integer("an integer")?),
            b'l' => terms.number(stream.integer("an integer")?),
            b'v' => variable(stream, variables)?,
            b'o' => {
                let operator = Operator::of_code(stream.integer("an operator's code")?, at)?;
                stream.end_line()?;
                let arity = operator.arity.map_or_else(|| list_length(stream), Ok)?;
                frames.push(Frame { operator, arity, first: operands.len(), at });
                limits::check_nesting(frames.len(), at)?;
                continue;
            }
            b'f' => fail!(at, Unsupported, "imported functions are not supported"),
            b'h' => fail!(at, Unsupported, "strings are not supported"),
            _ => fail!(at, Syntax, "expected an expression, found {}", show_key(key)),
        };
        stream.end_line()?;
        loop {
            let Some(frame) = frames.last() else { return Ok(coerce(terms, term, is_formula)) };
            let wants_formula = match frame.operator.operands {
                Operands::Choice => operands.len() == frame.first,
                kind => kind == Operands::Formulas,
            };
            operands.push(coerce(terms, term, wants_formula));
            stream.steps.take(terms.as_number(term).map_or(0, literal::steps), at)?;
            if operands.len() - frame.first < frame.arity {
                break;
            }
            term = frame.operator.apply(terms, &operands[frame.first..], frame.at)?;
            limits::check_terms(terms, frame.at)?;
            operands.truncate(frame.first);
            frames.pop();
        }
    }
}

pub(super) fn variable(stream: &mut Stream, variables: &[Option<Term>]) -> Result<Term> {
    let index = stream.index("variable", variables.len())?;
    match variables[index] {
        Some(term) => Ok(term),
        None => fail!(stream.at, Name, "the variable {index} is used before it is defined"),
    }
}

fn list_length(stream: &mut Stream) -> Result<usize> {
    stream.skip_empty_lines()?;
    let length = stream.count("the number of operands")?;
    if length == 0 {
        fail!(stream.at, Syntax, "the operator has no operands");
    }
    stream.end_line()?;
    Ok(length)
}

/// As in AMPL, a number is true unless it is 0, and a formula counts as 1 or 0.
fn coerce(terms: &mut Terms, term: Term, to_formula: bool) -> Term {
    if (terms.sort_of(term) == Sort::Bool) == to_formula {
        return term;
    }
    let (zero, one) = (terms.number(0), terms.number(1));
    if to_formula {
        terms.compare(Relation::NotEqual, term, zero)
    } else {
        terms.ite(term, one, zero)
    }
}
