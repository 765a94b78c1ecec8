//! The options that a script sets with `set-option`.

use std::time::Duration;

use boxwood::{Options, Rational};

use crate::arguments::positive;

/// More places would take long for an irrational number.
const MAX_DECIMAL_PLACES: u64 = 10_000;

#[derive(Clone, Copy)]
enum Kind {
    Flag,
    Count,
    Positive,
    /// One of these strings. Any other is unsupported.
    Channel(&'static [&'static str]),
}

/// Each option's keyword, kind and default. The `:produce` flags are only remembered: everything
/// can be asked for without them.
const OPTIONS: [(&str, Kind, &str); 16] = [
    (":diagnostic-output-channel", Kind::Channel(&["\"stdout\"", "\"stderr\""]), "\"stderr\""),
    (":interactive-mode", Kind::Flag, "false"),
    (":pp.decimal", Kind::Flag, "false"),
    (":pp.decimal_precision", Kind::Count, "10"),
    (":precision", Kind::Positive, "0"),
    (":print-success", Kind::Flag, "false"),
    (":produce-assertions", Kind::Flag, "false"),
    (":produce-assignments", Kind::Flag, "false"),
    (":produce-models", Kind::Flag, "true"),
    (":produce-unsat-assumptions", Kind::Flag, "false"),
    (":produce-unsat-cores", Kind::Flag, "false"),
    (":random-seed", Kind::Count, "0"),
    (":regular-output-channel", Kind::Channel(&["\"stdout\""]), "\"stdout\""),
    (":reproducible-resource-limit", Kind::Count, "0"),
    (":timeout", Kind::Count, "0"),
    (":verbosity", Kind::Count, "0"),
];

/// The value of each of [`OPTIONS`] that the script has set, as it was written.
#[derive(Default)]
pub(super) struct Settings([Option<String>; OPTIONS.len()]);

impl Settings {
    /// Whether the option and the value are supported. Fails if the value is of the wrong kind.
    pub(super) fn set(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
        let Some(index) = position(keyword) else { return Ok(false) };
        let expected = match OPTIONS[index].1 {
            Kind::Flag if value.parse::<bool>().is_err() => "true or false",
            Kind::Count if value.parse::<u64>().is_err() => "a whole number",
            Kind::Positive if positive(value).is_err() => "a number above 0, such as 0.001",
            Kind::Channel(supported) if !supported.contains(&value) => return Ok(false),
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
    OPTIONS.iter().position(|(known, ..)| *known == keyword)
}
