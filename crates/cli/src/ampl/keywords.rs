//! The protocol's `key=value` words, which are the command's long options under another spelling.

use std::env;
use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, Parser};

use crate::arguments::{Arguments, Solve};
use crate::failure::Failure;

const VARIABLE: &str = "boxwood_options";
/// What other solvers call our options.
const SYNONYMS: [(&str, &str); 4] = [
    ("timelimit", "timeout"),
    ("timelim", "timeout"),
    ("time-limit", "timeout"),
    ("maxtime", "timeout"),
];
/// Keys that modelling systems send to every solver. There is always a `.sol` file, and no log.
const IGNORED: [&str; 2] = ["wantsol", "outlev"];

/// The options in the environment and then in `words`. Of a repeated key, the last value holds.
pub(super) fn read(path: &Path, words: impl Iterator<Item = OsString>) -> Result<Solve, Failure> {
    let mut all = split(&env::var_os(VARIABLE).unwrap_or_default().to_string_lossy());
    all.extend(words.map(|word| word.to_string_lossy().into_owned()));
    let (mut all, mut settings) = (all.into_iter().peekable(), Vec::<(String, String)>::new());
    let command = Arguments::command();
    while let Some(word) = all.next() {
        // AMPL also allows `key value` and `key = value`.
        let (key, value) = match word.split_once('=') {
            Some((key, value)) => (key, Some(value.to_owned())),
            None => {
                all.next_if_eq("=");
                (&word[..], all.next())
            }
        };
        let long = key.to_ascii_lowercase().replace('_', "-");
        let long = SYNONYMS.iter().find(|(other, _)| *other == long).map_or(&*long, |(_, own)| own);
        if IGNORED.contains(&long) {
            continue;
        }
        let is_known = command
            .get_arguments()
            .any(|option| option.get_long() == Some(long) && option.get_action().takes_values());
        let (true, Some(value)) = (is_known, value) else {
            let cause = if is_known { "needs a value" } else { "is not an option" };
            return Err(Failure::Usage(format!(
                "{key:?} {cause}: write, say, timeout=60 gap=1e-4"
            )));
        };
        settings.retain(|(other, _)| other != long);
        settings.push((long.to_owned(), value));
    }
    let options = settings.iter().map(|(key, value)| format!("--{key}={value}").into());
    let line =
        [OsString::from("boxwood")].into_iter().chain(options).chain(["--".into(), path.into()]);
    Ok(Arguments::parse_from(line).solve)
}

/// Splits at blanks outside quotes, and drops the quotes.
fn split(text: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for character in text.chars() {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            (_, None) if character.is_whitespace() => words.push(String::new()),
            _ => words.last_mut().into_iter().for_each(|word| word.push(character)),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}
