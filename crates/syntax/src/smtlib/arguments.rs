//! The arguments of each command, between its name and its last bracket.

use boxwood_expr::{Domain, Sort, Term};

use super::lexer::{Kind, Token};
use super::term::Parser;
use super::{Assertion, Command, Quoted, sort};
use crate::error::{Result, fail};
use crate::hint;

/// The names of the commands, those of the standard first.
#[rustfmt::skip]
pub(super) const COMMANDS: [&str; 44] = [
    "assert", "check-sat", "check-sat-assuming", "declare-const", "declare-datatype",
    "declare-datatypes", "declare-fun", "declare-sort", "define-const", "define-fun", "define-fun-rec",
    "define-funs-rec", "define-sort", "echo", "exit", "get-assertions", "get-assignment", "get-info",
    "get-model", "get-option", "get-proof", "get-unsat-assumptions", "get-unsat-core", "get-value",
    "pop", "push", "reset", "reset-assertions", "set-info", "set-logic", "set-option",
    "apply", "assert-soft", "check-sat-using", "declare-codatatypes", "declare-var", "display", "eval",
    "get-objectives", "get-qe", "labels", "maximize", "minimize", "simplify",
];
pub(super) const STANDARD_COMMANDS: usize = 31;

const FORMULA: Domain = Domain::Builtin(Sort::Bool);

impl Parser<'_, '_> {
    /// Reads any command but `set-option` and `get-assignment`, which depend on the reader's state.
    pub(super) fn command(&mut self, name: Token) -> Result<Command> {
        let known = COMMANDS.into_iter().find(|&known| known == self.lexer.text(name));
        Ok(match known.unwrap_or_default() {
            "assert" => self.assertion()?,
            "assert-soft" => self.soft_assertion(name)?,
            "declare-const" | "declare-var" => self.declare(false)?,
            "declare-fun" => self.declare(true)?,
            "declare-sort" => self.declare_sort().map(done)?,
            "declare-datatype" => self.declare_data_types(false).map(done)?,
            "declare-datatypes" | "declare-codatatypes" => {
                self.declare_data_types(true).map(done)?
            }
            "define-const" => self.define(false).map(done)?,
            "define-fun" => self.define(true).map(done)?,
            "define-fun-rec" => self.define_recursive(false).map(done)?,
            "define-funs-rec" => self.define_recursive(true).map(done)?,
            "define-sort" => sort::define(self.lexer, &mut self.env.sorts).map(done)?,
            "set-logic" => self.logic().map(done)?,
            "set-info" => self.keyword().and_then(|_| self.lexer.attribute_value()).map(done)?,
            "check-sat" => Command::CheckSat(self.assumptions(false)?),
            "check-sat-assuming" => Command::CheckSat(self.assumptions(true)?),
            "check-sat-using" => self.tactic().map(|_| Command::CheckSat(Vec::new()))?,
            "apply" => Command::Apply(self.tactic()?),
            "minimize" => Command::Minimize(self.objective()?),
            "maximize" => Command::Maximize(self.objective()?),
            "push" => Command::Push(self.count(1, "a number of levels")?),
            "pop" => Command::Pop(self.count(1, "a number of levels")?),
            "reset" => Command::Reset,
            "reset-assertions" => Command::ResetAssertions,
            "get-option" => Command::GetOption(self.keyword()?),
            "get-info" => Command::GetInfo(self.keyword()?),
            "get-model" => self.with_options(Command::GetModel)?,
            "get-value" => Command::GetValue(self.list(Self::question)?),
            "eval" => self.question().and_then(|asked| self.with_options(Command::Eval(asked)))?,
            "simplify" | "display" => {
                self.quoted(None).and_then(|asked| self.with_options(Command::Simplify(asked)))?
            }
            "get-qe" => Command::GetQe(self.quoted(Some(FORMULA))?),
            "get-assertions" => Command::GetAssertions,
            "get-unsat-core" => Command::GetUnsatCore,
            "get-unsat-assumptions" => Command::GetUnsatAssumptions,
            "get-objectives" => Command::GetObjectives,
            "get-proof" => Command::GetProof,
            "labels" => Command::Labels,
            "echo" => Command::Echo(self.text_of(Kind::String, "a string")?),
            "exit" => Command::Exit,
            _ => return Err(hint::unknown("command", self.lexer.text(name), COMMANDS, name.at)),
        })
    }

    fn logic(&mut self) -> Result<()> {
        let logic = self.lexer.expect_symbol()?;
        let name = self.lexer.name(logic);
        self.env.has_integers = ["IA", "IRA", "IDL"].iter().any(|part| name.contains(part));
        Ok(())
    }

    fn text_of(&mut self, kind: Kind, what: &str) -> Result<String> {
        self.lexer.expect(kind, what).map(|token| self.lexer.text(token).to_owned())
    }

    fn keyword(&mut self) -> Result<String> {
        self.text_of(Kind::Keyword, "a keyword that starts with `:`")
    }

    /// Passes over z3's options at the end of a command, such as `:completion true`.
    fn with_options<T>(&mut self, value: T) -> Result<T> {
        while self.lexer.peek_byte()? == Some(b':') {
            self.lexer.next()?;
            self.lexer.attribute_value()?;
        }
        Ok(value)
    }

    fn tactic(&mut self) -> Result<String> {
        if matches!(self.lexer.peek_byte()?, Some(b')' | b':')) {
            let token = self.lexer.next()?;
            return Err(self.lexer.unexpected(token, "a tactic"));
        }
        let text = self.lexer.attribute_value()?.to_owned();
        self.with_options(text)
    }

    fn quoted(&mut self, domain: Option<Domain>) -> Result<Quoted> {
        let first = self.lexer.next()?;
        let typed = self.term(first)?;
        let term =
            domain.map_or(Ok(typed.term), |domain| typed.fit(self.terms, domain, first.at))?;
        Ok(Quoted { term, text: self.lexer.text_from(first).to_owned(), sort: typed.sort.domain() })
    }

    fn list(&mut self, item: fn(&mut Self) -> Result<Quoted>) -> Result<Vec<Quoted>> {
        self.lexer.expect(Kind::Open, "a list of terms in brackets")?;
        let mut list = Vec::new();
        while !self.lexer.accept_close()? {
            list.push(item(self)?);
        }
        Ok(list)
    }

    fn assertion(&mut self) -> Result<Command> {
        let mut formula = self.quoted(Some(FORMULA))?;
        let label = self.env.labels.iter().rfind(|(_, typed)| typed.term == formula.term);
        let name = label.map(|&(token, _)| self.lexer.name(token).to_owned());
        formula.term = self.env.definitions.assumed(self.terms, formula.term);
        Ok(Command::Assert(Assertion { formula, name }))
    }

    fn assumption(&mut self) -> Result<Quoted> {
        let quoted = self.quoted(Some(FORMULA))?;
        Ok(Quoted { term: self.env.definitions.assumed(self.terms, quoted.term), ..quoted })
    }

    /// z3 takes assumptions after `check-sat` too, without brackets around them.
    fn assumptions(&mut self, has_brackets: bool) -> Result<Vec<Quoted>> {
        if has_brackets {
            return self.list(Self::assumption);
        }
        let mut list = Vec::new();
        while self.lexer.peek_byte()? != Some(b')') {
            list.push(self.assumption()?);
        }
        Ok(list)
    }

    /// A term whose value is asked for.
    fn question(&mut self) -> Result<Quoted> {
        let quoted = self.quoted(None)?;
        let term = self.env.definitions.numbered(self.terms, quoted.term);
        Ok(Quoted { term: self.env.definitions.guarded(self.terms, term), ..quoted })
    }

    fn objective(&mut self) -> Result<Quoted> {
        let quoted = self.quoted(Some(Sort::Real.into()))?;
        let term = self.env.definitions.guarded(self.terms, quoted.term);
        self.with_options(Quoted { term, ..quoted })
    }

    fn soft_assertion(&mut self, name: Token) -> Result<Command> {
        if !self.env.has_extensions {
            fail!(name.at, Unsupported, "soft assertions are not supported");
        }
        let formula = self.next_term(FORMULA)?;
        let (mut weight, mut text): (Term, _) = (self.terms.number(1), String::new());
        while self.lexer.peek_byte()? == Some(b':') {
            match &self.keyword()?[..] {
                ":weight" | ":dweight" => weight = self.next_term(Sort::Real.into())?,
                ":id" => text = self.lexer.attribute_value()?.into(),
                _ => _ = self.lexer.attribute_value()?,
            }
        }
        let zero = self.terms.number(0);
        let penalty = self.terms.ite(formula, zero, weight);
        let (sort, term) =
            (self.terms.sort_of(weight), self.env.definitions.guarded(self.terms, penalty));
        Ok(Command::AssertSoft(Quoted { term, text, sort: Some(sort.into()) }))
    }
}

fn done<T>(_: T) -> Command {
    Command::Done
}
