//! The arguments of z3, cvc5 and dReal, so that a program which starts one of them can start Boxwood.
//!
//! They are taken out of the command line before Boxwood's own are parsed. One that only tunes a
//! search is ignored, and one that would change the meaning of the input is refused.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use super::dialect_keys;

/// What an argument of another solver asks for.
#[derive(Clone, Copy)]
enum Effect {
    Nothing,
    Refused,
    /// Boxwood's argument of this name, with the same value if it has one.
    Own(&'static str),
    /// The script's option of this name, set to the value or else to `true`.
    Setting(&'static str),
    /// A limit on the whole run, in units of this many milliseconds.
    Deadline(u64),
    Language,
    Model,
    Statistics,
}

use Effect::*;

/// The arguments that stand alone.
const FLAGS: &[(&str, Effect)] = &[
    ("-in", Nothing),
    ("-smt2", Nothing),
    ("-nw", Nothing),
    ("-st", Statistics),
    ("-model", Model),
    ("-version", Own("--version")),
    ("-dimacs", Refused),
    ("-dl", Refused),
    ("-lp", Refused),
    ("-opb", Refused),
    ("-wcnf", Refused),
    ("--in", Nothing),
    ("-i", Nothing),
    ("-m", Nothing),
    ("-q", Nothing),
    ("--dump-models", Model),
    ("--print-success", Setting(":print-success")),
    ("--smtlib2-compliant", Nothing),
];

/// The arguments with a value: after the colon for z3, and otherwise after `=` or in the next word.
const VALUED: &[(&str, Effect)] = &[
    ("-t:", Setting(":timeout")),
    ("-T:", Deadline(1000)),
    ("-v:", Nothing),
    ("-memory:", Own("--memory")),
    ("-rs:", Setting(":random-seed")),
    ("-j", Own("--threads")),
    ("--jobs", Own("--threads")),
    ("-L", Language),
    ("--lang", Language),
    ("--input-language", Language),
    ("--output-lang", Language),
    ("--format", Language),
    ("--tlimit", Deadline(1)),
    ("--tlimit-per", Setting(":timeout")),
    ("--rlimit", Setting(":rlimit")),
    ("--rlimit-per", Setting(":rlimit")),
    ("--random-seed", Setting(":random-seed")),
    ("--force-logic", Nothing),
    ("--verbose", Nothing),
    ("--verbosity", Nothing),
];

/// What other solvers' arguments ask for, where Boxwood has no argument of its own for it.
#[derive(Default)]
pub(crate) struct Dialect {
    /// Keywords and values, as if the script began by setting them.
    pub(crate) settings: Vec<(String, String)>,
    /// Whether to end with the statistics, as z3 prints them.
    pub(crate) statistics: bool,
    pub(super) model: bool,
    deadline: Option<Duration>,
}

impl Dialect {
    /// Splits the words after the program's name into what they ask of other solvers and the rest.
    /// `own` tells whether an option is Boxwood's and, if so, whether it takes a value.
    pub(super) fn extract(
        words: impl IntoIterator<Item = OsString>,
        own: impl Fn(&str) -> Option<bool>,
    ) -> Result<(Self, Vec<OsString>), String> {
        let (mut dialect, mut rest, mut words) = (Self::default(), Vec::new(), words.into_iter());
        while let Some(word) = words.next() {
            let text = word.to_str().unwrap_or_default();
            let (name, attached) = split(text);
            let find =
                |table: &[(&str, Effect)], name| table.iter().find(|e| e.0 == name).map(|e| e.1);
            let (effect, value) = if let Some(effect) = find(FLAGS, text) {
                (effect, None)
            } else if let Some(effect) = find(VALUED, name) {
                let value = attached.map(String::from).or_else(|| words.next()?.into_string().ok());
                (effect, Some(value.ok_or_else(|| format!("'{name}' needs a value"))?))
            } else if let Some(takes_value) = name.strip_prefix("--").and_then(&own) {
                let count = if text == "--" {
                    usize::MAX
                } else {
                    usize::from(takes_value && attached.is_none())
                };
                rest.extend([word].into_iter().chain(words.by_ref().take(count)));
                continue;
            } else if dialect.parameter(text, name, attached, &mut rest)? {
                continue;
            } else {
                rest.push(word);
                continue;
            };
            dialect.apply(effect, name, value, &mut rest)?;
        }
        Ok((dialect, rest))
    }

    /// Takes z3's `key=value` and cvc5's `--key=value`, and tells whether the word is one of those.
    fn parameter(
        &mut self,
        word: &str,
        name: &str,
        value: Option<&str>,
        rest: &mut Vec<OsString>,
    ) -> Result<bool, String> {
        let is_key = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        let (key, value) = match (name.strip_prefix("--"), value) {
            (Some(key), _) => {
                let (key, default) =
                    key.strip_prefix("no-").map_or((key, "true"), |k| (k, "false"));
                if !dialect_keys::is_known(key) {
                    return Ok(false);
                }
                (key.to_owned(), value.unwrap_or(default))
            }
            (None, Some(value)) if !name.starts_with('-') && !name.is_empty() => {
                let names_a_file = boxwood::syntax::Language::of_path(Path::new(word)).is_some();
                if !name.chars().all(is_key) || names_a_file || Path::new(word).exists() {
                    return Ok(false);
                }
                (name.to_ascii_lowercase(), value)
            }
            _ => return Ok(false),
        };
        match (&key[..], value) {
            ("dump_models", "true") => self.model = true,
            ("stats", "true") => self.statistics = true,
            ("memory_max_size", _) => {
                self.apply(Own("--memory"), name, Some(value.into()), rest)?
            }
            _ => self.settings.push((format!(":{key}"), value.into())),
        }
        Ok(true)
    }

    fn apply(
        &mut self,
        effect: Effect,
        name: &str,
        value: Option<String>,
        rest: &mut Vec<OsString>,
    ) -> Result<(), String> {
        let text = value.as_deref().unwrap_or("true");
        let count = || text.parse::<u64>().map_err(|_| format!("'{name}' takes a whole number"));
        match effect {
            Nothing => {}
            Refused => {
                return Err(format!("'{name}' asks for a format that Boxwood does not read"));
            }
            // To z3 a limit of 0 is none.
            Own("--memory") if count()? == 0 => {}
            Own(own) => rest.extend([own.into()].into_iter().chain(value.map(OsString::from))),
            Setting(keyword) => self.settings.push((keyword.into(), text.into())),
            Deadline(unit) => {
                let limit = Duration::from_millis(count()?.saturating_mul(unit));
                self.deadline = Some(limit).filter(|limit| !limit.is_zero());
            }
            Language if text == "auto" || text.starts_with("smt") => {}
            Language => return Err(format!("'{name}' takes smt2: Boxwood does not read {text}")),
            Model => self.model = true,
            Statistics => self.statistics = true,
        }
        Ok(())
    }

    /// At the deadline, prints `timeout` and ends the process as z3 does, even while it waits for input.
    pub(super) fn watch_deadline(&self) {
        if let Some(deadline) = self.deadline {
            std::thread::spawn(move || {
                std::thread::sleep(deadline);
                let mut out = io::stdout().lock();
                writeln!(out, "timeout").ok();
                // Why3 knows a timeout by these words, which cvc5 prints too.
                writeln!(io::stderr(), "boxwood: interrupted by timeout").ok();
                std::process::exit(0);
            });
        }
    }
}

/// The name of an argument, and the value that is written in the same word.
fn split(word: &str) -> (&str, Option<&str>) {
    let is_short = word.starts_with('-') && !word.starts_with("--");
    match (word.find(':'), word.split_once('=')) {
        (Some(colon), _) if is_short => (&word[..=colon], Some(&word[colon + 1..])),
        _ if word.starts_with("-j") && word.len() > 2 => ("-j", Some(&word[2..])),
        (_, Some((name, value))) => (name, Some(value)),
        _ => (word, None),
    }
}
