//! Commands, as the reader hands them to whoever runs them.

use boxwood_expr::{Domain, Term};

/// A term with its text, for answers that repeat what was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quoted {
    /// The term.
    pub term: Term,
    /// As it was written, without comments and with single spaces.
    pub text: String,
    /// Its sort as written, which makes `(to_real n)` a `Real`. `None` for a term of numerals
    /// alone, whose sort depends on the logic.
    pub sort: Option<Domain>,
}

/// An asserted formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assertion {
    /// The formula.
    pub formula: Quoted,
    /// Its `:named` label.
    pub name: Option<String>,
}

/// One command of a script. Keywords keep their colon.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// A command that the reader has carried out: a declaration, a definition, `set-logic`,
    /// `set-info`, or setting `:global-declarations`.
    Done,
    /// `assert`, or the domain of a constant that is declared with one.
    Assert(Assertion),
    /// `check-sat` or z3's `check-sat-using`, or `check-sat-assuming` with its assumptions.
    CheckSat(Vec<Quoted>),
    /// `minimize`. Only a reader [with extensions](super::Reader::with_extensions) takes a second
    /// objective.
    Minimize(Quoted),
    /// `maximize`.
    Maximize(Quoted),
    /// z3's `assert-soft`. The term is the weight where the formula fails and 0 where it holds, and the
    /// text is the `:id`. The terms with one `:id` add up to an objective that is to be minimised.
    AssertSoft(Quoted),
    /// `push`, with a number of levels.
    Push(usize),
    /// `pop`, with a number of levels that exist.
    Pop(usize),
    /// `reset`.
    Reset,
    /// `reset-assertions`.
    ResetAssertions,
    /// `set-option`, with the keyword and the text of the value.
    SetOption(String, String),
    /// `get-option`.
    GetOption(String),
    /// `get-info`.
    GetInfo(String),
    /// `get-model`.
    GetModel,
    /// `get-value`.
    GetValue(Vec<Quoted>),
    /// z3's `eval`.
    Eval(Quoted),
    /// `simplify`, or z3's `display`.
    Simplify(Quoted),
    /// cvc5's `get-qe`.
    GetQe(Quoted),
    /// z3's `apply`, with the text of the tactic.
    Apply(String),
    /// z3's `labels`.
    Labels,
    /// `get-assignment`, with the named formulas in scope. The text of each is its name.
    GetAssignment(Vec<Quoted>),
    /// `get-assertions`.
    GetAssertions,
    /// `get-unsat-core`.
    GetUnsatCore,
    /// `get-unsat-assumptions`.
    GetUnsatAssumptions,
    /// `get-objectives`.
    GetObjectives,
    /// `get-proof`.
    GetProof,
    /// `echo`, with the string as it was written, quotes included.
    Echo(String),
    /// `exit`.
    Exit,
}
