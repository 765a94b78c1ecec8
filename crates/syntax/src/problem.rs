//! One whole problem, whichever language it came from.

use std::path::Path;

use boxwood_expr::{Term, Terms, Var};

use crate::error::Result;
use crate::{Position, Source, Warning, minibex, nl, smtlib};

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// SMT-LIB 2.6, with the extensions of z3 and dReal.
    SmtLib,
    /// IBEX's modelling language.
    Minibex,
    /// The files that AMPL, Pyomo and JuMP hand to a solver.
    Nl,
}

impl Language {
    /// The language that a file's extension names, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "smt2" | "smt" => Some(Self::SmtLib),
            "bch" | "mbx" => Some(Self::Minibex),
            "nl" => Some(Self::Nl),
            _ => None,
        }
    }
}

/// What to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// Find the infimum of the term.
    Minimize(Term),
    /// Find the supremum of the term.
    Maximize(Term),
}

/// Variables, the formulas that they must satisfy, and perhaps an objective.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The arena of all the terms. It also holds bound variables and the parameters of functions.
    pub terms: Terms,
    /// The free variables, in order of declaration.
    pub variables: Vec<Var>,
    /// The formulas. A finite end of a variable's domain is one of them.
    pub assertions: Vec<Term>,
    /// Where in the text each asserted formula starts, as far as the reader tells.
    pub positions: Vec<(Term, Position)>,
    /// What to optimise.
    pub objective: Option<Objective>,
    /// Values at which a search may start. They do not change the problem.
    pub guess: Vec<(Var, f64)>,
    /// What the reader found doubtful.
    pub warnings: Vec<Warning>,
}

impl Problem {
    /// Reads a Minibex model, an `.nl` file, or an SMT-LIB script up to its first check.
    pub fn read<'r>(source: impl Into<Source<'r>>) -> Result<Self> {
        let mut source = source.into();
        match source.guess_language()? {
            Language::SmtLib => smtlib::read_problem(source),
            Language::Minibex => minibex::read_problem(source),
            Language::Nl => Ok(nl::read(source, &nl::Names::new())?.problem),
        }
    }
}
