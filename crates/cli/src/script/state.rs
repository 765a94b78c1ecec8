//! What a script has asserted and set so far.

use boxwood::syntax::smtlib::{Assertion, Command, Quoted, Reader};
use boxwood::syntax::{Language, Source};
use boxwood::{Objective, Options, Solver, Term};

use super::settings::Settings;
use crate::arguments::Meaning;
use crate::failure::Failure;

pub(super) struct State {
    pub(super) reader: Reader<'static>,
    pub(super) solver: Solver,
    pub(super) settings: Settings,
    /// The settings of the command line, to which `reset` returns.
    presets: Settings,
    pub(super) assertions: Vec<Assertion>,
    /// The commands that gave objectives.
    wishes: Vec<(Wish, Quoted)>,
    /// At each `push`, the numbers of assertions and of wishes.
    pub(super) levels: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wish {
    Least,
    Greatest,
    /// One summand of the objective that has its text.
    Soft,
}

/// What became of a command.
pub(super) enum Effect {
    AssertionsChanged,
    OptionSet {
        is_supported: bool,
    },
    /// It does not change the state.
    Passed(Command),
}

impl State {
    pub(super) fn new(source: Source<'static>, presets: Settings) -> Self {
        let (solver, assertions, wishes, levels) = Default::default();
        let (reader, settings) = (Reader::new(source).with_extensions(), presets.clone());
        Self { reader, solver, settings, presets, assertions, wishes, levels }
    }

    /// For each objective in turn, the first command that gave it.
    pub(super) fn goals(&self) -> impl Iterator<Item = &Quoted> {
        self.groups().into_iter().map(|(_, goal, _)| goal)
    }

    fn groups(&self) -> Vec<(Wish, &Quoted, Vec<Term>)> {
        let mut groups: Vec<(Wish, &Quoted, Vec<Term>)> = Vec::new();
        for (wish, goal) in &self.wishes {
            let is_joined = |group: &&mut (Wish, &Quoted, _)| {
                [*wish, group.0] == [Wish::Soft; 2] && group.1.text == goal.text
            };
            match groups.iter_mut().find(is_joined) {
                Some(group) => group.2.push(goal.term),
                None => groups.push((*wish, goal, vec![goal.term])),
            }
        }
        groups
    }

    /// Hands the objectives to the solver, for a check.
    fn state_objectives(&self) {
        let objectives = self.groups().into_iter().map(|(wish, _, summands)| {
            let term = self.solver.context().sum(summands).term();
            if wish == Wish::Greatest {
                Objective::Maximize(term)
            } else {
                Objective::Minimize(term)
            }
        });
        self.solver.set_objectives(objectives);
        self.solver.set_priority(self.settings.priority());
    }

    pub(super) fn read(&mut self) -> Result<Option<Command>, Failure> {
        Ok(self.reader.next_command(&mut self.solver.context().terms_mut())?)
    }

    /// The script's options, under those of the command line.
    pub(super) fn options(&self, meaning: &Meaning) -> Options {
        meaning.apply(self.settings.options(), Language::SmtLib)
    }

    pub(super) fn apply(&mut self, command: Command) -> Result<Effect, Failure> {
        let invalid = |cause| Failure::Invalid(Some(self.reader.position()), cause);
        match command {
            Command::SetOption(keyword, value) => {
                let is_supported = self.settings.set(&keyword, &value).map_err(invalid)?;
                return Ok(Effect::OptionSet { is_supported });
            }
            Command::Assert(assertion) => {
                self.solver.assert(assertion.formula.term);
                self.assertions.push(assertion);
            }
            Command::Minimize(goal) => self.wishes.push((Wish::Least, goal)),
            Command::Maximize(goal) => self.wishes.push((Wish::Greatest, goal)),
            Command::AssertSoft(goal) => self.wishes.push((Wish::Soft, goal)),
            Command::Push(count) => (0..count).for_each(|_| self.push()),
            Command::Pop(count) => (0..count).for_each(|_| self.pop()),
            Command::ResetAssertions => self.reset_assertions(),
            Command::Reset => {
                self.reset_assertions();
                self.settings = self.presets.clone();
            }
            check @ Command::CheckSat(_) => {
                self.state_objectives();
                return Ok(Effect::Passed(check));
            }
            other => return Ok(Effect::Passed(other)),
        }
        Ok(Effect::AssertionsChanged)
    }

    fn push(&mut self) {
        self.solver.push();
        self.levels.push((self.assertions.len(), self.wishes.len()));
    }

    fn pop(&mut self) {
        self.solver.pop();
        let (kept, wishes) = self.levels.pop().unwrap_or_default();
        self.assertions.truncate(kept);
        self.wishes.truncate(wishes);
    }

    fn reset_assertions(&mut self) {
        self.solver.reset();
        (self.assertions, self.wishes, self.levels) = Default::default();
    }
}
