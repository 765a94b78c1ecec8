//! Reading commands, and keeping track of what they declare.
//!
//! A command either takes effect whole or, after an error, leaves no trace: the names and the arena
//! go back to how they were before it.

use std::fmt;

use boxwood_expr::{Function, Mark, Sort, Term, Terms, Var};
use rustc_hash::FxHashSet;

use super::division::ZeroDivisors;
use super::implicit::{Symbol, symbols};
use super::lexer::{Kind, Lexer, Token};
use super::scope::Meaning;
use super::term::{Environment, Parser};
use super::{Command, Quoted, print_symbol};
use crate::error::{Result, fail};
use crate::{Objective, Position, Problem, Source, limits};

/// How much was declared at some moment.
#[derive(Clone, Copy, Default)]
struct Snapshot {
    terms: Mark,
    names: usize,
    sorts: usize,
    constants: usize,
    functions: usize,
    definitions: usize,
    revived: usize,
    named_formulas: usize,
    zero_divisors: ZeroDivisors,
}

/// Reads a script one command at a time, never waiting for input past a command's last bracket.
pub struct Reader<'r> {
    lexer: Lexer<'r>,
    env: Environment,
    /// What was declared before a `reset-assertions`, and what of that has been used since.
    retired: FxHashSet<Symbol>,
    revived: Vec<Symbol>,
    named_formulas: Vec<Quoted>,
    /// The state before the first command.
    origin: Option<Snapshot>,
    levels: Vec<Snapshot>,
    /// The number of levels when the objective was given.
    objective_level: Option<usize>,
    global_declarations: bool,
    position: Position,
}

impl<'r> Reader<'r> {
    /// A reader at the start of `source`.
    pub fn new(source: impl Into<Source<'r>>) -> Self {
        Self {
            lexer: Lexer::new(source.into()),
            env: Environment::default(),
            retired: FxHashSet::default(),
            revived: Vec::new(),
            named_formulas: Vec::new(),
            origin: None,
            levels: Vec::new(),
            objective_level: None,
            global_declarations: false,
            position: Position::START,
        }
    }

    /// Also reads what verifiers send, and what a program for arithmetic alone would not expect.
    ///
    /// - Uninterpreted functions and sorts, and recursive definitions. Their terms are known to
    ///   [`Terms::view`] but not to [`Terms::node`].
    /// - `/` and `div` that may both divide by zero, which needs such functions.
    /// - Several objectives, and soft assertions.
    /// - After `reset-assertions`, the names of the outermost level, as in z3. They may also be
    ///   declared again. That command then keeps their terms in the arena.
    #[must_use]
    pub fn with_extensions(mut self) -> Self {
        self.env.has_extensions = true;
        self
    }

    /// The next command, or `None` at the end. Pass the same arena each time.
    ///
    /// `pop` and the resets truncate the arena to its size at the matching `push` or the start.
    /// After an error nothing has changed, and the next call goes on with the next command.
    ///
    /// # Panics
    /// It may, if the arena is not that of the earlier calls, or the caller has truncated it.
    pub fn next_command(&mut self, terms: &mut Terms) -> Result<Option<Command>> {
        let before = self.snapshot(terms);
        self.origin.get_or_insert(before);
        self.read(terms).inspect_err(|_| self.restore(before, terms))
    }

    /// Where the last command starts.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The declared constants that are in scope, in order.
    pub fn constants(&self) -> &[Var] {
        &self.env.constants
    }

    /// Whether declarations outlive `pop`, as `:global-declarations` asks.
    pub fn global_declarations(&self) -> bool {
        self.global_declarations
    }

    /// The declared functions that are in scope, in order.
    pub fn functions(&self) -> &[Function] {
        &self.env.functions
    }

    /// How to read the divisions by zero in a model of the script.
    #[doc(hidden)]
    pub fn zero_divisors(&self) -> ZeroDivisors {
        self.env.zero_divisors
    }

    /// What holds of a variable that the reader has made for a value such as `root-obj`.
    #[doc(hidden)]
    pub fn condition_of(&self, var: Var) -> Option<Term> {
        self.env.definitions.condition_of(var)
    }

    /// A formula of the script, without the variables that the reader has made for values.
    #[doc(hidden)]
    pub fn closed(&self, terms: &mut Terms, formula: Term) -> Term {
        self.env.definitions.closed(terms, formula)
    }

    /// Reads the problem that the script poses at its first check or `apply`, or else at its end. It
    /// fails on a second objective.
    pub fn into_problem(mut self) -> Result<Problem> {
        let (mut terms, mut positions) = (Terms::new(), Vec::new());
        let (mut assertions, mut objective, mut levels) = (Vec::new(), None, Vec::new());
        while let Some(command) = self.next_command(&mut terms)? {
            match command {
                Command::Assert(assertion) => {
                    assertions.push(assertion.formula.term);
                    positions.push((assertion.formula.term, self.position));
                }
                Command::Minimize(goal) if objective.is_none() => {
                    objective = Some(Objective::Minimize(goal.term));
                }
                Command::Maximize(goal) if objective.is_none() => {
                    objective = Some(Objective::Maximize(goal.term));
                }
                Command::Minimize(_) | Command::Maximize(_) | Command::AssertSoft(_) => {
                    fail!(self.position, Unsupported, "only one objective is supported")
                }
                Command::Push(count) => {
                    levels.resize(levels.len() + count, (assertions.len(), objective))
                }
                Command::Pop(count) => {
                    if let Some((kept, outer)) = levels.drain(levels.len() - count..).next() {
                        assertions.truncate(kept);
                        positions.truncate(kept);
                        objective = outer;
                    }
                }
                Command::Reset | Command::ResetAssertions => {
                    (assertions, positions, objective, levels) = Default::default();
                }
                Command::CheckSat(assumptions) => {
                    assertions.extend(assumptions.iter().map(|assumption| assumption.term));
                    break;
                }
                Command::Apply(_) | Command::Exit => break,
                _ => {}
            }
        }
        let variables = self.constants().iter().copied().chain(self.env.definitions.constants());
        let variables = variables.collect();
        Ok(Problem { terms, variables, assertions, positions, objective, ..Problem::default() })
    }

    fn read(&mut self, terms: &mut Terms) -> Result<Option<Command>> {
        self.lexer.start_command();
        let open = self.lexer.next().and_then(|token| match token.kind {
            Kind::Open | Kind::End => Ok(token),
            Kind::Word if self.env.constants.is_empty() => Err(self
                .lexer
                .unexpected(token, "`(` to start a command, or `variables` to start a model")),
            _ => Err(self.lexer.unexpected(token, "`(` to start a command")),
        });
        let open = open.inspect_err(|_| drop(self.lexer.skip_stray_text()))?;
        if open.kind == Kind::End {
            return Ok(None);
        }
        self.position = open.at;
        let name = self.lexer.expect(Kind::Word, "a command")?;
        let (command, setting) = match self.lexer.text(name) {
            "set-option" => self.option()?,
            _ => (self.arguments(name, terms)?, None),
        };
        let has_domain = matches!(command, Command::Assert(_)) && self.lexer.text(name) != "assert";
        if has_domain && self.global_declarations {
            fail!(name.at, Unsupported, "a global declaration cannot have a domain: assert it");
        }
        self.lexer.expect_close()?;
        self.bind_labels(terms)?;
        self.revive(&command, terms);
        self.change_level(&command, terms)?;
        self.global_declarations = setting.unwrap_or(self.global_declarations);
        Ok(Some(command))
    }

    /// Reads a command between its name and its last bracket.
    fn arguments(&mut self, name: Token, terms: &mut Terms) -> Result<Command> {
        match self.lexer.text(name) {
            "get-assignment" => Ok(Command::GetAssignment(self.named_formulas.clone())),
            _ => Parser::new(&mut self.lexer, terms, &mut self.env).command(name),
        }
    }

    /// Reads the arguments of `set-option`, and the new `:global-declarations` if it sets that.
    fn option(&mut self) -> Result<(Command, Option<bool>)> {
        let keyword = self.lexer.expect(Kind::Keyword, "a keyword such as `:precision`")?;
        let value = self.lexer.attribute_value()?.to_owned();
        match (self.lexer.text(keyword), value.parse()) {
            (":global-declarations", Ok(setting)) => Ok((Command::Done, Some(setting))),
            (":global-declarations", _) => fail!(keyword.at, Syntax, "expected true or false"),
            (name, _) => Ok((Command::SetOption(name.into(), value), None)),
        }
    }

    /// Defines the names that the command gave with `:named`.
    fn bind_labels(&mut self, terms: &mut Terms) -> Result<()> {
        for (token, typed) in std::mem::take(&mut self.env.labels) {
            Parser::new(&mut self.lexer, terms, &mut self.env)
                .bind_new(token, Meaning::Term(typed))?;
            if terms.sort_of(typed.term) == Sort::Bool {
                let text = print_symbol(self.lexer.name(token)).into_owned();
                self.named_formulas.push(Quoted {
                    term: typed.term,
                    text,
                    sort: typed.sort.domain(),
                });
            }
        }
        Ok(())
    }

    /// Brings what the command uses from before a `reset-assertions` back into the models.
    fn revive(&mut self, command: &Command, terms: &Terms) {
        let used = match command {
            _ if self.retired.is_empty() => return,
            Command::Assert(assertion) => std::slice::from_ref(&assertion.formula),
            Command::Minimize(goal) | Command::Maximize(goal) | Command::AssertSoft(goal) => {
                std::slice::from_ref(goal)
            }
            Command::CheckSat(assumptions) => assumptions,
            _ => return,
        };
        for symbol in used.iter().flat_map(|quoted| symbols(terms, quoted.term)) {
            match self.retired.take(&symbol) {
                Some(Symbol::Constant(var)) => self.env.constants.push(var),
                Some(Symbol::Function(function)) => self.env.functions.push(function),
                None => continue,
            }
            self.revived.push(symbol);
        }
    }

    /// Takes the declarations out of the models, and frees their names without forgetting them.
    fn retire(&mut self) {
        self.retired.extend(self.env.constants.drain(..).map(Symbol::Constant));
        self.retired.extend(self.env.functions.drain(..).map(Symbol::Function));
        self.revived.clear();
        self.named_formulas.clear();
        self.env.names.retire();
        self.env.sorts.retire();
    }

    /// Keeps track of the levels, and of the one that has the objective.
    fn change_level(&mut self, command: &Command, terms: &mut Terms) -> Result<()> {
        let depth = self.levels.len();
        let target = match *command {
            Command::Push(count) => {
                limits::check_nesting(depth.saturating_add(count), self.position)?;
                self.levels.resize(depth + count, self.snapshot(terms));
                None
            }
            Command::Minimize(_) | Command::Maximize(_) if self.env.has_extensions => None,
            Command::Minimize(_) | Command::Maximize(_) if self.objective_level.is_some() => {
                fail!(self.position, Unsupported, "only one objective is supported")
            }
            Command::Minimize(_) | Command::Maximize(_) => {
                self.objective_level = Some(depth);
                None
            }
            Command::Pop(count) if count > depth => {
                fail!(self.position, Syntax, "cannot pop {count}: the number of levels is {depth}")
            }
            Command::Pop(count) => {
                self.objective_level.take_if(|level| *level > depth - count);
                self.levels.drain(depth - count..).next()
            }
            Command::ResetAssertions if self.env.has_extensions && !self.global_declarations => {
                if let Some(outermost) = std::mem::take(&mut self.levels).first() {
                    self.restore(*outermost, terms);
                }
                self.retire();
                None
            }
            Command::Reset | Command::ResetAssertions => {
                self.levels.clear();
                self.objective_level = None;
                self.global_declarations &= *command != Command::Reset;
                self.env.has_integers &= *command != Command::Reset;
                if !self.global_declarations {
                    (self.retired, self.revived) = Default::default();
                }
                self.origin
            }
            _ => None,
        };
        if let Some(snapshot) = target.filter(|_| !self.global_declarations) {
            self.restore(snapshot, terms);
        }
        Ok(())
    }

    fn snapshot(&self, terms: &Terms) -> Snapshot {
        Snapshot {
            terms: terms.mark(),
            names: self.env.names.mark(),
            sorts: self.env.sorts.mark(),
            constants: self.env.constants.len(),
            functions: self.env.functions.len(),
            definitions: self.env.definitions.len(),
            revived: self.revived.len(),
            named_formulas: self.named_formulas.len(),
            zero_divisors: self.env.zero_divisors,
        }
    }

    fn restore(&mut self, snapshot: Snapshot, terms: &mut Terms) {
        terms.truncate(snapshot.terms);
        self.env.labels.clear();
        self.env.names.restore(snapshot.names);
        self.env.sorts.restore(snapshot.sorts);
        self.env.constants.truncate(snapshot.constants);
        self.env.functions.truncate(snapshot.functions);
        self.env.definitions.truncate(snapshot.definitions);
        self.retired.extend(self.revived.drain(snapshot.revived..));
        self.named_formulas.truncate(snapshot.named_formulas);
        self.env.zero_divisors = snapshot.zero_divisors;
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("position", &self.position).finish_non_exhaustive()
    }
}
