//! Decides whether an answer is right, wrong or missing.

use serde::{Deserialize, Serialize};

use crate::answer::{Answer, Check, Objective, Verdict};

/// Known optima are stored with 12 significant digits, so bounds may miss them by this much.
const STORED_PRECISION: f64 = 1e-11;

/// What is known about a problem.
#[derive(Default)]
pub(super) struct Expected {
    /// One for each check. `delta-sat` and `unknown` contradict nothing.
    pub(super) verdicts: Vec<Verdict>,
    /// An interval that holds the optimum.
    pub(super) optimum: Option<(f64, f64)>,
    pub(super) is_unbounded: bool,
    pub(super) roots: Option<usize>,
    /// The problem is one of elimination. This is the published result, or else empty.
    pub(super) formula: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Outcome {
    Solved,
    /// It gave up before the limit.
    Unknown,
    Timeout,
    /// It rejected the input.
    Error,
    Crash,
    /// It contradicts a peer on a problem whose answer is not known.
    Disputed,
    /// The checker rejected its certificate.
    Rejected,
    Wrong,
}

impl Expected {
    /// Whether the problem asks for verdicts alone.
    pub(super) fn is_decision(&self) -> bool {
        self.optimum.is_none() && !self.is_unbounded && self.formula.is_none()
    }

    /// Why `answer` is wrong, if it is. Partial answers can be wrong too.
    pub(super) fn fault(&self, answer: &Answer) -> Option<String> {
        for (index, (check, &known)) in answer.checks.iter().zip(&self.verdicts).enumerate() {
            if check.verdict.contradicts(known) {
                return Some(format!("check {} is {}", index + 1, known.name()));
            }
        }
        let last = answer.checks.last()?;
        if self.is_unbounded && last.objective.as_ref().is_some_and(|o| o.status == "optimal") {
            return Some("the objective is unbounded".into());
        }
        let optimum = self.optimum.zip(last.objective.as_ref());
        optimum
            .and_then(|(known, objective)| optimum_fault(known, objective))
            .or_else(|| roots_fault(self.roots?, last))
    }

    /// Whether `answer` settles all that the problem asks.
    pub(super) fn is_settled_by(&self, answer: &Answer) -> bool {
        let Some(last) = answer.checks.last() else { return false };
        answer.checks.len() >= self.verdicts.len()
            && answer.checks.iter().all(is_settled)
            && (self.optimum.is_none() && !self.is_unbounded || last.objective.is_some())
            && (self.roots.is_none() || last.roots.is_some())
    }
}

fn is_settled(check: &Check) -> bool {
    match (&check.objective, &check.roots) {
        _ if check.verdict == Verdict::Unsat => true,
        (Some(objective), _) => objective.status != "open",
        (_, Some(roots)) => check.complete == Some(true) && roots.iter().all(|root| root.proved),
        _ => check.verdict != Verdict::Unknown,
    }
}

fn optimum_fault((low, high): (f64, f64), objective: &Objective) -> Option<String> {
    let slack = STORED_PRECISION * low.abs().max(high.abs()).max(1.0);
    let misses = objective.status == "unbounded"
        || objective.lower.is_some_and(|lower| lower > high + slack)
        || objective.upper.is_some_and(|upper| upper < low - slack);
    misses.then(|| format!("the optimum lies in [{low}, {high}]"))
}

fn roots_fault(count: usize, check: &Check) -> Option<String> {
    let proved = check.roots.iter().flatten().filter(|root| root.proved).count();
    let claims_all = check.verdict == Verdict::Unsat || check.roots.is_some() && is_settled(check);
    (proved > count || claims_all && proved < count).then(|| format!("there are {count} roots"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether `output` is wrong, and whether it settles the problem.
    fn judge(expected: &Expected, output: &str) -> (bool, bool) {
        let answer = Answer::parse(output);
        (expected.fault(&answer).is_some(), expected.is_settled_by(&answer))
    }

    #[test]
    fn every_check_counts() {
        let expected =
            Expected { verdicts: vec![Verdict::Sat, Verdict::Unsat], ..Expected::default() };
        assert_eq!(judge(&expected, "sat\n((x 1))\nunsat\n(error \"no model\")"), (false, true));
        assert_eq!(judge(&expected, "sat"), (false, false));
        assert_eq!(judge(&expected, "unknown\nsat"), (true, false));
        assert_eq!(judge(&expected, "sat\n(error \"unknown sin\")\nsat"), (false, false));
    }

    #[test]
    fn bounds_must_meet_the_optimum_even_while_open() {
        let expected = Expected { optimum: Some((1.0, 2.0)), ..Expected::default() };
        let report = |status, lower| {
            let objective = format!(r#"{{"status": "{status}", "lower": {lower}, "upper": 3}}"#);
            judge(&expected, &format!(r#"{{"verdict": "sat", "objective": {objective}}}"#))
        };
        assert_eq!(report("optimal", "2"), (false, true));
        assert_eq!(report("open", "null"), (false, false));
        assert_eq!(report("open", "2.000001"), (true, false));
        assert_eq!(report("unbounded", "null"), (true, true));
        assert_eq!(judge(&expected, "sat"), (false, false));
    }

    #[test]
    fn an_unbounded_objective_has_no_optimum() {
        let expected = Expected { is_unbounded: true, ..Expected::default() };
        let report = |status| {
            judge(&expected, &format!(r#"{{"verdict":"sat","objective":{{"status":"{status}"}}}}"#))
        };
        assert_eq!(report("unbounded"), (false, true));
        assert_eq!(report("open"), (false, false));
        assert!(report("optimal").0);
    }

    #[test]
    fn only_a_complete_list_can_have_too_few_roots() {
        let expected = Expected { roots: Some(2), ..Expected::default() };
        let report = |count, complete| {
            let roots = vec![r#"{"proved": true}"#; count].join(",");
            let line = format!(r#"{{"verdict":"sat","roots":[{roots}],"complete":{complete}}}"#);
            judge(&expected, &line)
        };
        assert_eq!(report(2, true), (false, true));
        assert_eq!(report(1, false), (false, false));
        assert_eq!(report(1, true), (true, true));
        assert_eq!(report(3, false), (true, false));
        assert!(judge(&expected, "unsat").0);
    }
}
