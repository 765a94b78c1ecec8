//! z3 as an oracle for formulas without elementary functions.

use std::time::Duration;

use anyhow::{Result, bail};

use super::SLACK;
use crate::answer::Verdict;
use crate::fuzz::script::{CONNECTIVES, RELATIONS, Sort, Term, declarations};
use crate::fuzz::session::{Reply, Session};
use crate::peers::Installed;

const ARITHMETIC: [&str; 13] = [
    "true", "false", "ite", "+", "-", "*", "/", "abs", "div", "mod", "to_int", "to_real", "is_int",
];

pub(super) struct Z3 {
    session: Session,
    timeout: Duration,
    /// The last question and its answer, since several strategies ask the same.
    last: (String, Verdict),
}

impl Z3 {
    pub(super) fn new(z3: &Installed, timeout: Duration) -> Self {
        let mut command = z3.command(true);
        command.arg("-in");
        let session = Session::new(command, timeout + SLACK);
        Self { session, timeout, last: (String::new(), Verdict::Unknown) }
    }

    pub(super) fn decide(&mut self, formula: &Term) -> Result<Verdict> {
        let is_foreign = |term: &Term| match term {
            Term::Apply(name, _) if !term.is_uninterpreted() => {
                !ARITHMETIC.iter().chain(&CONNECTIVES).chain(&RELATIONS).any(|known| known == name)
            }
            _ => false,
        };
        if formula.has(&is_foreign) {
            return Ok(Verdict::Unknown);
        }
        let is_discrete = |term: &Term| {
            term.is_uninterpreted() || matches!(term.sort(), Sort::Int | Sort::Element)
        };
        // Inside push and pop, the plain check skips the complete procedures; a reset is slow.
        let check = match formula.has(&|term| matches!(term, Term::Bind(..))) {
            _ if formula.has(&is_discrete) => "(check-sat)",
            true => "(check-sat-using (then simplify nlqsat))",
            false => "(check-sat-using qfnra-nlsat)",
        };
        let (time, names) = (self.timeout.as_millis().max(1), declarations(&[formula]));
        let text = format!(
            "(set-option :timeout {time})\n(push 1)\n{names}(assert {formula:#})\n{check}\n(pop 1)\n"
        );
        if text != self.last.0 {
            self.last = (text.clone(), self.ask(&text)?);
        }
        Ok(self.last.1)
    }

    fn ask(&mut self, text: &str) -> Result<Verdict> {
        let Reply::Answered(reply) = self.session.ask(text)? else { return Ok(Verdict::Unknown) };
        // The time limit can strike in any command, and leaves its state in doubt.
        if reply.contains("canceled") {
            self.session.restart();
            return Ok(Verdict::Unknown);
        }
        if reply.contains("(error") {
            bail!("z3: {reply} in\n{text}");
        }
        Ok(reply.lines().find_map(Verdict::parse).unwrap_or(Verdict::Unknown))
    }
}
