//! The scripts under test, as trees that are easy to print and to cut down.

use std::fmt;

pub(super) const REALS: [&str; 4] = ["x", "y", "z", "w"];
pub(super) const BOOLEANS: [&str; 2] = ["p", "q"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    Number(i64),
    Variable(&'static str),
    Apply(&'static str, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    Assert(Term),
    Push,
    Pop,
    Check,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Script(pub(super) Vec<Command>);

pub(super) fn apply(operator: &'static str, operands: impl IntoIterator<Item = Term>) -> Term {
    Term::Apply(operator, operands.into_iter().collect())
}

impl Term {
    pub(super) fn is_boolean(&self) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(name) => BOOLEANS.contains(name),
            Self::Apply("ite", operands) => operands[1].is_boolean(),
            Self::Apply(operator, _) => !["+", "-", "*", "/"].contains(operator),
        }
    }

    fn mentions(&self, variable: &str) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(name) => *name == variable,
            Self::Apply(_, operands) => operands.iter().any(|operand| operand.mentions(variable)),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) if *value < 0 => write!(f, "(- {}.0)", -value),
            Self::Number(value) => write!(f, "{value}.0"),
            Self::Variable(name) => f.write_str(name),
            Self::Apply(operator, operands) => {
                write!(f, "({operator}")?;
                operands.iter().try_for_each(|operand| write!(f, " {operand}"))?;
                f.write_str(")")
            }
        }
    }
}

impl Script {
    /// The SMT-LIB text, with `check` as the command for each check.
    pub(super) fn text(&self, check: &str) -> String {
        let used = |name: &&&str| {
            self.0.iter().any(|command| matches!(command, Command::Assert(t) if t.mentions(name)))
        };
        let mut text = String::new();
        for (names, sort) in [(&REALS[..], "Real"), (&BOOLEANS[..], "Bool")] {
            text.extend(names.iter().filter(used).map(|n| format!("(declare-const {n} {sort})\n")));
        }
        text.extend(self.0.iter().map(|command| match command {
            Command::Assert(term) => format!("(assert {term})\n"),
            Command::Push => "(push 1)\n".to_owned(),
            Command::Pop => "(pop 1)\n".to_owned(),
            Command::Check => format!("{check}\n"),
        }));
        text
    }

    pub(super) fn count(&self, wanted: &Command) -> usize {
        self.0.iter().filter(|command| *command == wanted).count()
    }

    /// Whether every pop has its push.
    pub(super) fn is_well_nested(&self) -> bool {
        let step = |depth: usize, command: &Command| match command {
            Command::Push => Some(depth + 1),
            Command::Pop => depth.checked_sub(1),
            _ => Some(depth),
        };
        self.0.iter().try_fold(0, step).is_some()
    }
}
