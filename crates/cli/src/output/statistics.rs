//! The time, the rounding kernel and the engines' counters.

use std::io::{self, Write};
use std::time::Duration;

use boxwood::interval::Kernel;
use serde_json::{Map, Value as Json};

use crate::limits::resident_bytes;

pub(crate) fn collect(counters: &[(&'static str, u64)], elapsed: Duration) -> Map<String, Json> {
    let mut statistics = Map::new();
    statistics.insert("seconds".into(), (elapsed.as_micros() as f64 / 1e6).into());
    statistics.insert("kernel".into(), Kernel::detect().name().into());
    for &(name, count) in counters {
        // An engine that ran several times reports its counters each time.
        let total = statistics.entry(name).or_insert(0.into());
        *total = total.as_u64().unwrap_or(0).saturating_add(count).into();
    }
    statistics
}

/// Writes one `name value` line for each statistic to standard error.
pub(crate) fn print(counters: &[(&'static str, u64)], elapsed: Duration) -> io::Result<()> {
    let mut statistics = collect(counters, elapsed);
    statistics.insert("resident-megabytes".into(), (resident_bytes() >> 20).into());
    let width = statistics.keys().map(String::len).max().unwrap_or(0);
    let lines = statistics
        .iter()
        .map(|(name, value)| format!("{name:width$}  {}\n", value.to_string().trim_matches('"')));
    io::stderr().write_all(lines.collect::<String>().as_bytes())
}
