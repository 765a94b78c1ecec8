//! Has z3 confirm that an eliminated formula is equivalent to the input.

use std::time::Duration;

use anyhow::Result;

use super::confirm::Confirmation;
use crate::answer::{Answer, Verdict};
use crate::peers::Installed;
use crate::{process, smtlib};

/// Time for each of z3's three attempts.
const LIMIT: Duration = Duration::from_secs(4);
const SAMPLES: usize = 40;

/// Compares the assertions of `output` with the `published` result, if that is not empty, then with
/// those of `input`, and failing both with those of `input` at sample points.
pub(super) fn confirm(
    z3: &Installed,
    input: &str,
    output: &str,
    published: &str,
) -> Result<Confirmation> {
    let ask = |script: &str| -> Result<Vec<Verdict>> {
        let finished = process::run(z3.command(true).arg("-in"), script, LIMIT)?;
        Ok(Answer::parse(&finished.stdout).checks.iter().map(|check| check.verdict).collect())
    };
    let is_preamble =
        |command: &&str| smtlib::words(command).next().is_some_and(|head| head.starts_with("de"));
    let preamble: Vec<&str> = smtlib::commands(input).filter(is_preamble).collect();
    let ours = conjunction(output);
    let differs = |other: &str| format!("(assert (xor {ours} {other}))(check-sat)\n");
    // A published result may be wrong, so only the input can refute ours.
    if !published.is_empty() && ask(&(preamble.concat() + &differs(published)))? == [Verdict::Unsat]
    {
        return Ok(Confirmation::Confirmed);
    }
    let question = differs(&conjunction(input));
    match ask(&(preamble.concat() + &question))?[..] {
        [Verdict::Unsat] => return Ok(Confirmation::Confirmed),
        [Verdict::Sat] => return Ok(Confirmation::Refuted),
        _ => {}
    }
    let mut rng = fastrand::Rng::with_seed(0);
    let sample = |_| {
        let fixed: String = preamble.iter().map(|command| with_value(command, &mut rng)).collect();
        format!("(reset)(set-option :timeout 200){fixed}{question}")
    };
    let verdicts = ask(&(0..SAMPLES).map(sample).collect::<String>())?;
    let agreements = verdicts.iter().filter(|&&verdict| verdict == Verdict::Unsat).count();
    Ok(match () {
        () if verdicts.contains(&Verdict::Sat) => Confirmation::Refuted,
        () if 2 * agreements >= SAMPLES => Confirmation::Restated,
        () => Confirmation::Undecided,
    })
}

/// All the assertions of a script as one formula.
fn conjunction(script: &str) -> String {
    let assertions = smtlib::commands(script).filter(|c| smtlib::words(c).next() == Some("assert"));
    let bodies = assertions.filter_map(|command| command.split_once("assert")?.1.strip_suffix(')'));
    format!("(and true {})", bodies.collect::<Vec<_>>().join("\n"))
}

/// A real constant's declaration as a definition by a small fraction; any other command as it is.
fn with_value(command: &str, rng: &mut fastrand::Rng) -> String {
    let ["declare-const" | "declare-fun", name, "Real"] =
        smtlib::words(command).collect::<Vec<_>>()[..]
    else {
        return command.to_owned();
    };
    let (above, below, denominator) = (rng.u8(..8), rng.u8(..5), rng.u8(1..5));
    format!("(define-fun {name} () Real (/ (- {above}.0 {below}.0) {denominator}.0))")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn assertions_are_joined_and_only_real_constants_get_values() {
        let script =
            "(declare-const a Real) ; (assert false)\n(assert (> a 0))(assert true)(apply qe)";
        assert_eq!(conjunction(script), "(and true  (> a 0)\n true)");
        let rng = &mut fastrand::Rng::with_seed(0);
        assert!(with_value("(declare-fun a () Real)", rng).starts_with("(define-fun a () Real (/"));
        assert_eq!(with_value("(declare-const p Bool)", rng), "(declare-const p Bool)");
    }
}
