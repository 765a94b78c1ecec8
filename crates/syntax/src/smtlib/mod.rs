//! SMT-LIB 2.6, with z3's optimisation commands and the functions and literals of dReal and cvc5.

mod builtin;
mod command;
mod division;
mod lexer;
mod printer;
mod reader;
mod scope;
mod sort;
mod term;

use boxwood_expr::Terms;
pub use command::{Assertion, Command, Quoted};
pub use printer::{print_number, print_problem, print_string, print_symbol, print_term};
pub use reader::Reader;

use crate::error::Result;
use crate::{Objective, Problem, Source};

/// Reads the problem that a script poses at its first check, or at its end if it has none.
pub fn read_problem<'r>(source: impl Into<Source<'r>>) -> Result<Problem> {
    let mut reader = Reader::new(source);
    let mut terms = Terms::new();
    let (mut assertions, mut objective, mut levels) = (Vec::new(), None, Vec::new());
    while let Some(command) = reader.next_command(&mut terms)? {
        match command {
            Command::Assert(assertion) => assertions.push(assertion.formula.term),
            Command::Minimize(goal) => objective = Some(Objective::Minimize(goal.term)),
            Command::Maximize(goal) => objective = Some(Objective::Maximize(goal.term)),
            Command::Push(count) => {
                levels.resize(levels.len() + count, (assertions.len(), objective))
            }
            Command::Pop(count) => {
                if let Some((kept, outer)) = levels.drain(levels.len() - count..).next() {
                    assertions.truncate(kept);
                    objective = outer;
                }
            }
            Command::Reset | Command::ResetAssertions => {
                (assertions, objective, levels) = Default::default();
            }
            Command::CheckSat(assumptions) => {
                assertions.extend(assumptions.iter().map(|assumption| assumption.term));
                break;
            }
            Command::Exit => break,
            _ => {}
        }
    }
    Ok(Problem {
        terms,
        variables: reader.constants().to_vec(),
        assertions,
        objective,
        ..Problem::default()
    })
}
