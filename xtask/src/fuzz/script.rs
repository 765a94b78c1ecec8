//! The scripts under test, as trees that are easy to print and to cut down.

use std::fmt;

use boxwood_num::{Integer, Rational};

/// A name has one sort in every script, whether it is declared or bound.
pub(super) const REALS: [&str; 4] = ["x", "y", "z", "w"];
pub(super) const INTEGERS: [&str; 3] = ["i", "j", "k"];
pub(super) const BOOLEANS: [&str; 2] = ["p", "q"];
pub(super) const ELEMENTS: [&str; 2] = ["u", "v"];

/// The uninterpreted functions, with the sorts of their operands and values.
pub(super) const FUNCTIONS: [(&str, &str, Sort); 6] = [
    ("f", "Real", Sort::Real),
    ("g", "Real Real", Sort::Real),
    ("n", "Int", Sort::Int),
    ("r", "Real", Sort::Bool),
    ("h", "U", Sort::Real),
    ("tag", "Real", Sort::Element),
];
pub(super) const CONNECTIVES: [&str; 5] = ["not", "and", "or", "=>", "xor"];
pub(super) const RELATIONS: [&str; 6] = ["<", "<=", "=", "distinct", ">=", ">"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sort {
    Real,
    Int,
    Bool,
    /// The uninterpreted sort `U`.
    Element,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    Number(Rational),
    Whole(Integer),
    Variable(&'static str),
    Apply(&'static str, Vec<Term>),
    /// `forall` or `exists`, a variable, and the body as a list of one.
    Bind(&'static str, &'static str, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    Assert(Term),
    /// `minimize` or `maximize`.
    Optimize(&'static str, Term),
    Push,
    Pop,
    Check,
    CheckAssuming(Term),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Script(pub(super) Vec<Command>);

/// What one check asks.
#[derive(Default)]
pub(super) struct Question<'a> {
    /// Each assertion in force with the position of its command, and then any assumption.
    pub(super) formulas: Vec<(usize, &'a Term)>,
    pub(super) objective: Option<(&'static str, &'a Term)>,
}

pub(super) fn apply(operator: &'static str, operands: impl IntoIterator<Item = Term>) -> Term {
    Term::Apply(operator, operands.into_iter().collect())
}

pub(super) fn bind(quantifier: &'static str, variable: &'static str, body: Term) -> Term {
    Term::Bind(quantifier, variable, vec![body])
}

pub(super) fn number(value: impl Into<Rational>) -> Term {
    Term::Number(value.into())
}

pub(super) fn whole(value: i64) -> Term {
    Term::Whole(value.into())
}

pub(super) fn square(term: Term) -> Term {
    apply("*", [term.clone(), term])
}

pub(super) fn constants() -> impl Iterator<Item = &'static str> {
    REALS.into_iter().chain(INTEGERS).chain(BOOLEANS).chain(ELEMENTS)
}

impl Term {
    pub(super) fn sort(&self) -> Sort {
        let widest = |operands: &[Term]| match operands.iter().all(|t| t.sort() == Sort::Int) {
            true => Sort::Int,
            false => Sort::Real,
        };
        match self {
            Self::Whole(_) | Self::Apply("div" | "mod" | "to_int", _) => Sort::Int,
            Self::Variable(name) if INTEGERS.contains(name) => Sort::Int,
            Self::Variable(name) if BOOLEANS.contains(name) => Sort::Bool,
            Self::Variable(name) if ELEMENTS.contains(name) => Sort::Element,
            Self::Number(_) | Self::Variable(_) => Sort::Real,
            Self::Bind(..) | Self::Apply("true" | "false" | "is_int", _) => Sort::Bool,
            Self::Apply("ite", operands) if operands[1].sort() == Sort::Int => {
                widest(&operands[1..])
            }
            Self::Apply("ite", operands) => operands[1].sort(),
            Self::Apply("+" | "-" | "*" | "abs", operands) => widest(operands),
            Self::Apply(name, _) if CONNECTIVES.contains(name) || RELATIONS.contains(name) => {
                Sort::Bool
            }
            Self::Apply(name, _) => {
                FUNCTIONS.iter().find(|entry| entry.0 == *name).map_or(Sort::Real, |entry| entry.2)
            }
        }
    }

    pub(super) fn operands(&self) -> &[Term] {
        match self {
            Self::Apply(_, operands) | Self::Bind(_, _, operands) => operands,
            _ => &[],
        }
    }

    pub(super) fn with_operands(&self, operands: Vec<Term>) -> Self {
        match *self {
            Self::Apply(operator, _) => Self::Apply(operator, operands),
            Self::Bind(quantifier, variable, _) => Self::Bind(quantifier, variable, operands),
            _ => self.clone(),
        }
    }

    /// Whether it or any part of it passes the test.
    pub(super) fn has(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.has(test))
    }

    pub(super) fn is_uninterpreted(&self) -> bool {
        matches!(self, Self::Apply(name, _) if FUNCTIONS.iter().any(|entry| entry.0 == *name))
    }

    /// Whether a function or a free variable has this name.
    pub(super) fn mentions(&self, name: &str) -> bool {
        match self {
            Self::Variable(own) | Self::Apply(own, _) if *own == name => true,
            Self::Bind(_, bound, _) if *bound == name => false,
            _ => self.operands().iter().any(|operand| operand.mentions(name)),
        }
    }

    /// A term without quantifiers, with others put in for its variables.
    pub(super) fn substitute(&self, images: &[(&str, Term)]) -> Self {
        match images.iter().find(|image| matches!(self, Self::Variable(name) if *name == image.0)) {
            Some((_, image)) => image.clone(),
            None => {
                self.with_operands(self.operands().iter().map(|t| t.substitute(images)).collect())
            }
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::Element { f.write_str("U") } else { write!(f, "{self:?}") }
    }
}

/// SMT-LIB. The alternate form has no exponents in its numbers, which z3 does not read.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) if value.is_negative() => apply("-", [number(-value)]).fmt(f),
            Self::Number(value) => match scientific(value).filter(|_| !f.alternate()) {
                Some(text) => f.write_str(&text),
                None if value.is_integer() => write!(f, "{value}.0"),
                None => write!(f, "(/ {}.0 {}.0)", value.numerator(), value.denominator()),
            },
            Self::Whole(value) if value.is_negative() => write!(f, "(- {})", -value),
            Self::Whole(value) => write!(f, "{value}"),
            Self::Variable(name) => f.write_str(name),
            Self::Apply(operator, operands) if operands.is_empty() => f.write_str(operator),
            Self::Apply(operator, operands) => {
                write!(f, "({operator}")?;
                operands.iter().try_for_each(|operand| f.write_str(" ").and(operand.fmt(f)))?;
                f.write_str(")")
            }
            Self::Bind(quantifier, variable, body) => {
                write!(f, "({quantifier} (({variable} {})) ", Self::Variable(variable).sort())?;
                body[0].fmt(f).and(f.write_str(")"))
            }
        }
    }
}

/// A long decimal that is not negative, as its digits and an exponent.
fn scientific(value: &Rational) -> Option<String> {
    if value.numerator().bits() + value.denominator().bits() < 32 {
        return None;
    }
    let places = value.denominator().bits() as u32;
    let scaled = value * Rational::from(10).pow(places);
    let text = scaled.is_integer().then(|| scaled.to_string())?;
    let digits = text.trim_end_matches('0');
    Some(format!("{digits}e{}", (text.len() - digits.len()) as i64 - i64::from(places)))
}

/// The declarations that the terms need.
pub(super) fn declarations(terms: &[&Term]) -> String {
    let is_used = |name: &str| terms.iter().any(|term| term.mentions(name));
    let has_elements = ["u", "v", "h", "tag"].into_iter().any(is_used);
    let mut text = String::from(if has_elements { "(declare-sort U 0)\n" } else { "" });
    for name in constants().filter(|name| is_used(name)) {
        text += &format!("(declare-const {name} {})\n", Term::Variable(name).sort());
    }
    for (name, operands, sort) in FUNCTIONS.into_iter().filter(|entry| is_used(entry.0)) {
        text += &format!("(declare-fun {name} ({operands}) {sort})\n");
    }
    text
}

impl Command {
    pub(super) fn term(&self) -> Option<&Term> {
        match self {
            Self::Assert(term) | Self::Optimize(_, term) | Self::CheckAssuming(term) => Some(term),
            _ => None,
        }
    }

    pub(super) fn is_check(&self) -> bool {
        matches!(self, Self::Check | Self::CheckAssuming(_))
    }

    /// Its line of SMT-LIB. An assertion with a label `n` is named `an`.
    pub(super) fn text(&self, label: Option<usize>) -> String {
        match (self, label) {
            (Self::Assert(term), Some(label)) => format!("(assert (! {term} :named a{label}))\n"),
            (Self::Assert(term), None) => format!("(assert {term})\n"),
            (Self::Optimize(sense, term), _) => format!("({sense} {term})\n"),
            (Self::Push, _) => "(push 1)\n".into(),
            (Self::Pop, _) => "(pop 1)\n".into(),
            (Self::Check, _) => "(check-sat)\n".into(),
            (Self::CheckAssuming(term), _) => format!("(check-sat-assuming ({term}))\n"),
        }
    }
}

impl Script {
    pub(super) fn terms(&self) -> Vec<&Term> {
        self.0.iter().filter_map(Command::term).collect()
    }

    /// The SMT-LIB text.
    pub(super) fn text(&self, names_assertions: bool) -> String {
        let line = |(at, command): (usize, &Command)| command.text(names_assertions.then_some(at));
        declarations(&self.terms()) + &self.0.iter().enumerate().map(line).collect::<String>()
    }

    /// What is in force at the command at this position, or at the end.
    pub(super) fn question(&self, position: usize) -> Question<'_> {
        let (mut question, mut levels) = (Question::default(), Vec::new());
        for (at, command) in self.0.iter().enumerate().take(position + 1) {
            match command {
                Command::Assert(term) => question.formulas.push((at, term)),
                Command::CheckAssuming(term) if at == position => {
                    question.formulas.push((at, term))
                }
                Command::Optimize(sense, term) => question.objective = Some((sense, term)),
                Command::Push => levels.push(question.formulas.len()),
                Command::Pop => question.formulas.truncate(levels.pop().unwrap_or(0)),
                _ => {}
            }
        }
        question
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

    /// The conjunction of the assertions in force at the end.
    pub(super) fn conjunction(&self) -> Term {
        self.question(self.0.len()).conjunction()
    }

    /// A Minibex model of assertions that are comparisons. A chain `a <= x <= b` becomes a domain.
    pub(super) fn minibex(&self) -> String {
        let mut formulas = self.terms();
        let (mut variables, mut constraints) = (String::new(), String::new());
        for name in constants().filter(|name| self.terms().iter().any(|t| t.mentions(name))) {
            let is_domain = |formula: &&Term| {
                matches!(formula.operands(), [Term::Number(a), Term::Variable(x), Term::Number(b)]
                    if *x == name && a <= b)
            };
            variables += &match formulas.iter().position(is_domain) {
                Some(at) => {
                    let chain = formulas.remove(at).operands();
                    format!("  {name} in [{}, {}];\n", infix(&chain[0]), infix(&chain[2]))
                }
                None => format!("  {name};\n"),
            };
            if INTEGERS.contains(&name) {
                constraints += &format!("  integer({name});\n");
            }
        }
        for formula in formulas {
            let Term::Apply(relation, sides) = formula else { continue };
            for pair in sides.windows(2) {
                constraints += &format!("  {} {relation} {};\n", infix(&pair[0]), infix(&pair[1]));
            }
        }
        format!("variables\n{variables}constraints\n{constraints}end\n")
    }
}

impl Question<'_> {
    /// What a solution makes true: the formulas, and that the objective has a value.
    pub(super) fn conjunction(&self) -> Term {
        let defined = self.objective.map(|(_, term)| apply("=", [term.clone(), term.clone()]));
        let formulas = self.formulas.iter().map(|entry| entry.1.clone()).chain(defined);
        apply("and", formulas.chain([apply("true", [])]))
    }
}

fn infix(term: &Term) -> String {
    let parts: Vec<String> = term.operands().iter().map(infix).collect();
    match term {
        Term::Number(value) if value.is_negative() => format!("(-{})", infix(&number(-value))),
        Term::Number(value) => scientific(value).unwrap_or_else(|| format!("({value})")),
        Term::Whole(value) => format!("({value})"),
        Term::Apply("real.pi", _) => "pi".into(),
        Term::Apply("-", _) if parts.len() == 1 => format!("(-{})", parts[0]),
        Term::Apply(operator @ ("+" | "-" | "*" | "/" | "^"), _) => {
            format!("({})", parts.join(&format!(" {operator} ")))
        }
        Term::Apply(function, _) => format!("{function}({})", parts.join(", ")),
        _ => term.to_string(),
    }
}
