//! Has z3 confirm models: the script, with each declaration replaced by the model's value, must
//! be satisfiable.

use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::answer::{Answer, Verdict};
use crate::peers::Installed;
use crate::{process, smtlib};

/// Ordered from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Confirmation {
    Confirmed,
    /// A value is missing or inexact, or z3 does not know a function or ran out of time.
    Undecided,
    Refuted,
}

/// The worst result over the `sat` checks of `answer`, or `None` if it has none.
pub(super) fn confirm_models(
    z3: &Installed,
    script: &str,
    answer: &Answer,
    limit: Duration,
) -> Result<Option<Confirmation>> {
    let mut worst = None;
    for (index, check) in answer.checks.iter().enumerate() {
        if check.verdict == Verdict::Sat {
            let ground = check.model.as_ref().and_then(|model| ground_script(script, index, model));
            let result = ground.map(|ground| ask(z3, &ground, limit)).transpose()?;
            worst = worst.max(result.or(Some(Confirmation::Undecided)));
        }
    }
    Ok(worst)
}

fn ask(z3: &Installed, script: &str, limit: Duration) -> Result<Confirmation> {
    let finished = process::run(z3.command(false).arg("-in"), script, limit)?;
    Ok(match Answer::parse(&finished.stdout).checks.first().map(|check| check.verdict) {
        Some(Verdict::Sat) => Confirmation::Confirmed,
        Some(Verdict::Unsat) => Confirmation::Refuted,
        _ => Confirmation::Undecided,
    })
}

/// The commands that lead to the check numbered `check` from 0, with definitions in place of the
/// declarations. `None` unless the model gives each variable in scope an exact value.
fn ground_script(script: &str, check: usize, model: &Map<String, Value>) -> Option<String> {
    // The lines of each assertion level; `None` stands for a declaration without a value.
    let mut levels: Vec<Vec<Option<String>>> = vec![Vec::new()];
    let mut checks = 0;
    for command in smtlib::commands(script) {
        let mut words = smtlib::words(command);
        let (head, argument) = (words.next()?, words.next());
        let count = || argument.map_or(Some(1), |count| count.parse::<usize>().ok());
        match head {
            "push" => levels.resize(levels.len() + count()?, Vec::new()),
            "pop" => levels.truncate(levels.len().checked_sub(count()?)?),
            "reset" | "reset-assertions" => levels = vec![Vec::new()],
            "declare-const" | "declare-fun" => {
                levels.last_mut()?.push(definition(argument?, words.next()?, model));
            }
            "assert" | "define-fun" | "define-const" | "define-sort" => {
                levels.last_mut()?.push(Some(command.to_owned()));
            }
            "check-sat" | "check-sat-assuming" if checks == check => {
                let lines: Vec<_> = levels.into_iter().flatten().collect::<Option<_>>()?;
                return Some(format!("{}\n{command}\n", lines.join("\n")));
            }
            "check-sat" | "check-sat-assuming" => checks += 1,
            _ => {}
        }
    }
    None
}

fn definition(name: &str, sort: &str, model: &Map<String, Value>) -> Option<String> {
    let value = match model.get(name.trim_matches('|')).or_else(|| model.get(name))? {
        Value::Bool(value) => value.to_string(),
        // The sum makes a whole number a Real.
        number if sort == "Real" => format!("(+ 0.0 {})", number["exact"].as_str()?),
        number => number["exact"].as_str()?.to_owned(),
    };
    Some(format!("(define-fun {name} () {sort} {value})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_variables_in_scope_need_values() {
        let script = "(declare-fun |a b| () Real)(push 1)(declare-const q Bool)(check-sat)(pop 1)\
                      (assert (> |a b| 0))(get-model)(check-sat)";
        let model = serde_json::from_str(r#"{"a b": {"exact": "(/ 1 4)"}}"#).unwrap();
        assert_eq!(ground_script(script, 0, &model), None);
        assert_eq!(
            ground_script(script, 1, &model).unwrap(),
            "(define-fun |a b| () Real (+ 0.0 (/ 1 4)))\n(assert (> |a b| 0))\n(check-sat)\n"
        );
    }
}
