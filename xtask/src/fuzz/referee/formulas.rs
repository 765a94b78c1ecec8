//! Judges answers that are formulas: eliminations and linearisations.

use super::checks::within;
use super::{Judged, Outcome, Referee, fault};
use crate::answer::Verdict;
use crate::fuzz::case::Case;
use crate::fuzz::read::{self, Tree};
use crate::fuzz::script::{Term, apply, declarations};

impl Referee<'_> {
    pub(super) fn elimination(&mut self, case: &Case) -> Judged<Outcome> {
        let formula = case.script.conjunction();
        let script =
            format!("{}{}(get-qe {formula})\n", self.preamble(), declarations(&[&formula]));
        let reply = self.ask(case, &script)?;
        if reply.trim() == "unknown" {
            return Ok(Outcome::Unknown("a limit".into()));
        }
        let Some(result) = read::term(&reply) else { return fault("an unreadable formula", reply) };
        let difference = apply("xor", [formula, result]);
        let outcome = self.refutation(case, &difference, "a formula that is not equivalent")?;
        if matches!(outcome, Outcome::Unsat) {
            return Ok(Outcome::Sat);
        }
        // With the free variables fixed, the question is much easier.
        for point in case.points.iter().take(3) {
            if self.consult(case, &within(point, &difference))? == Verdict::Sat {
                return fault("a formula that is not equivalent", format!("says z3, at {point}"));
            }
        }
        Ok(outcome)
    }

    pub(super) fn linearization(&mut self, case: &Case) -> Judged<Outcome> {
        let arguments = [vec!["linearize".into(), self.timeout()], case.options()].concat();
        let output = self.run(&arguments, &case.text().0, &[0])?.stdout;
        let Some(faces) = assertions(&output) else {
            return fault("an unreadable formula", output);
        };
        let outside = apply("not", [apply("and", faces.into_iter().chain([apply("true", [])]))]);
        let lost = apply("and", [case.script.conjunction(), outside]);
        Ok(match self.refutation(case, &lost, "a solution outside the polyhedron")? {
            Outcome::Unsat => Outcome::Sat,
            other => other,
        })
    }
}

/// The assertions of a script.
fn assertions(script: &str) -> Option<Vec<Term>> {
    let tree = Tree::read(script)?;
    let asserted = tree.items().iter().filter_map(|command| match command.items() {
        [Tree::Word("assert"), formula] => Some(formula.term()),
        _ => None,
    });
    asserted.collect()
}
