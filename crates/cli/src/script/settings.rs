//! The options that a script sets with `set-option`.

use std::time::Duration;

use boxwood::{Options, Priority, Rational};

use crate::arguments::{dialect_keys, positive};

/// More places would take long for an irrational number.
const MAX_DECIMAL_PLACES: u64 = 10_000;

#[derive(Clone, Copy)]
enum Kind {
    Flag,
    Count,
    Positive,
    /// One of these values. Any other is unsupported.
    Only(&'static [&'static str]),
    Priority,
}

/// Each option's keyword, kind and default. The `:produce` flags are only remembered: everything
/// can be asked for without them.
const OPTIONS: [(&str, Kind, &str); 19] = [
    (":diagnostic-output-channel", Kind::Only(&["\"stdout\"", "\"stderr\""]), "\"stderr\""),
    (":interactive-mode", Kind::Flag, "false"),
    (":opt.priority", Kind::Priority, "lex"),
    (":pp.decimal", Kind::Flag, "false"),
    (":pp.decimal_precision", Kind::Count, "10"),
    (":precision", Kind::Positive, "0"),
    (":print-success", Kind::Flag, "false"),
    (":produce-assertions", Kind::Flag, "false"),
    (":produce-assignments", Kind::Flag, "false"),
    (":produce-models", Kind::Flag, "true"),
    (":produce-proofs", Kind::Only(&["false"]), "false"),
    (":produce-unsat-assumptions", Kind::Flag, "false"),
    (":produce-unsat-cores", Kind::Flag, "false"),
    (":random-seed", Kind::Count, "0"),
    (":regular-output-channel", Kind::Only(&["\"stdout\""]), "\"stdout\""),
    (":reproducible-resource-limit", Kind::Count, "0"),
    (":rlimit", Kind::Count, "0"),
    (":timeout", Kind::Count, "0"),
    (":verbosity", Kind::Count, "0"),
];

/// Other solvers' names for some of [`OPTIONS`].
const ALIASES: [(&str, &str); 8] = [
    (":pp.decimal-precision", ":pp.decimal_precision"),
    (":random_seed", ":random-seed"),
    (":rlimit-per", ":rlimit"),
    (":seed", ":random-seed"),
    (":smt.random_seed", ":random-seed"),
    (":smtlib2_compliant", ":print-success"),
    (":solver.timeout", ":timeout"),
    (":tlimit-per", ":timeout"),
];

/// The units of counted work in one unit of `:rlimit`, which is then about a microsecond, as in z3.
pub(super) const WORK_PER_RESOURCE: u64 = 100;

/// The value of each of [`OPTIONS`] that the script has set, as it was written.
#[derive(Clone, Default)]
pub(super) struct Settings([Option<String>; OPTIONS.len()]);

impl Settings {
    /// Whether the option and the value are supported. Fails if the value is of the wrong kind, or
    /// would change the meaning of the script in a way that Boxwood lacks.
    pub(super) fn set(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
        let Some(index) = position(keyword) else {
            let key = keyword.trim_start_matches(':').to_ascii_lowercase();
            if dialect_keys::changes_meaning(&key, value) {
                return Err(format!(
                    "`{keyword}` changes the meaning of the input, and is not supported"
                ));
            }
            return Ok(dialect_keys::is_known(&key));
        };
        let expected = match OPTIONS[index].1 {
            Kind::Flag if value.parse::<bool>().is_err() => "true or false",
            Kind::Count if value.parse::<u64>().is_err() => "a whole number",
            Kind::Positive if positive(value).is_err() => "a number above 0, such as 0.001",
            Kind::Priority if !matches!(value, "lex" | "box") => "lex or box",
            Kind::Only(supported) if !supported.contains(&value) => return Ok(false),
            _ => {
                self.0[index] = Some(value.into());
                return Ok(true);
            }
        };
        Err(format!("`{keyword}` takes {expected}"))
    }

    pub(super) fn get(&self, keyword: &str) -> Option<&str> {
        position(keyword).map(|index| self.0[index].as_deref().unwrap_or(OPTIONS[index].2))
    }

    pub(super) fn flag(&self, keyword: &str) -> bool {
        self.get(keyword) == Some("true")
    }

    /// The value of a numeric option, unless it is 0, which means none.
    pub(super) fn count(&self, keyword: &str) -> Option<u64> {
        self.get(keyword)?.parse().ok().filter(|&count| count > 0)
    }

    pub(super) fn timeout(&self) -> Option<Duration> {
        self.count(":timeout").map(Duration::from_millis)
    }

    pub(super) fn work(&self) -> u64 {
        let resources = self.count(":rlimit").map(|count| count.saturating_mul(WORK_PER_RESOURCE));
        self.count(":reproducible-resource-limit").or(resources).unwrap_or(u64::MAX)
    }

    pub(super) fn priority(&self) -> Priority {
        if self.get(":opt.priority") == Some("box") {
            Priority::Independent
        } else {
            Priority::Lexicographic
        }
    }

    pub(super) fn precision(&self) -> Option<Rational> {
        positive(self.get(":precision")?).ok()
    }

    pub(super) fn decimal_places(&self) -> Option<u32> {
        let places = self.count(":pp.decimal_precision").unwrap_or(1).min(MAX_DECIMAL_PLACES);
        self.flag(":pp.decimal").then_some(places as u32)
    }

    pub(super) fn options(&self) -> Options {
        let options = Options::new().with_seed(self.count(":random-seed").unwrap_or(0));
        options.with_precision(self.precision().unwrap_or_default())
    }
}

fn position(keyword: &str) -> Option<usize> {
    let keyword = ALIASES.iter().find(|alias| alias.0 == keyword).map_or(keyword, |alias| alias.1);
    OPTIONS.iter().position(|(known, ..)| *known == keyword)
}
