//! `boxwood eliminate`: an SMT-LIB script without quantifiers that says what the input does.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Instant;

use boxwood::expr::{Relation, Sort, Term, Terms, View};
use boxwood::syntax::{Problem, smtlib};
use boxwood::{Options, Solver};

use crate::arguments::{Eliminate, default_division};
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;

/// A formula that would be written with more symbols than this names its shared parts instead.
const MOST_SYMBOLS: usize = 5_000;
/// Up to this exponent a power is written as a product, which every solver reads.
const MOST_FACTORS: u32 = 16;

pub(crate) fn run(input: &Input, arguments: &Eliminate) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.limits));
    let (mut problem, language) = match input.read_problem() {
        Err(Failure::Stopped(limit)) => return give_up(limit),
        read => read?,
    };
    let mut result = Problem::default();
    result.variables.clone_from(&problem.variables);
    let formula = problem.terms.and(&problem.assertions);
    let (solver, options) =
        (Solver::from(problem), Options::new().with_division(default_division(language)));
    match limits.search(start, None, |budget| solver.eliminate(formula, &options, &budget)) {
        Ok(found) => {
            result.terms = solver.context().terms().clone();
            let script = smtlib::print_problem(&result);
            let declarations = script.strip_suffix("(check-sat)\n").unwrap_or(&script);
            let formula = print_formula(&result.terms, found.term());
            writeln!(io::stdout(), "{declarations}(assert {formula})")?;
        }
        Err(reason) => give_up(reason)?,
    }
    limits.stop_if_interrupted()
}

fn give_up(reason: impl Display) -> Result<(), Failure> {
    writeln!(io::stdout(), "unknown")?;
    Ok(writeln!(io::stderr(), "note: {reason}")?)
}

/// The result of an elimination, written out without `let` unless it is very long.
pub(crate) fn print_formula(terms: &Terms, formula: Term) -> String {
    spell(terms, formula, &mut { MOST_SYMBOLS })
        .unwrap_or_else(|| smtlib::print_term(terms, formula))
}

/// `None` once there is no `room` for more symbols.
fn spell(terms: &Terms, term: Term, room: &mut usize) -> Option<String> {
    *room = room.checked_sub(1)?;
    let factors = |&factor: &Term| match terms.view(factor) {
        View::Power(base, exponent @ 2..=MOST_FACTORS) => vec![base; exponent as usize],
        _ => vec![factor],
    };
    let (operator, operands) = match terms.view(term) {
        View::And(parts) => ("and".into(), parts.to_vec()),
        View::Or(parts) => ("or".into(), parts.to_vec()),
        View::Compare(Relation::NotEqual, a, b) => ("distinct".into(), vec![a, b]),
        View::Compare(relation, a, b) => (relation.to_string(), vec![a, b]),
        View::Add(parts) => ("+".into(), parts.to_vec()),
        View::Mul(parts) => ("*".into(), parts.iter().flat_map(factors).collect()),
        View::Power(_, 2..=MOST_FACTORS) => ("*".into(), factors(&term)),
        View::Number(value) => return Some(smtlib::print_number(value, Sort::Int)),
        _ => return Some(smtlib::print_term(terms, term)),
    };
    let operands: Option<Vec<_>> =
        operands.into_iter().map(|part| spell(terms, part, room)).collect();
    Some(format!("({operator} {})", operands?.join(" ")))
}
