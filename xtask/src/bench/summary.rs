//! The tables printed after a run, in Markdown.

use std::collections::{BTreeMap, HashMap};

use super::BOXWOOD;
use super::certify::Validity;
use super::confirm::Confirmation::{Confirmed, Refuted, Restated, Undecided};
use super::judge::Outcome;
use super::results::{Results, Row};
use crate::answer::Verdict;
use crate::table;

const HEADER: [&str; 10] = [
    "Family",
    "Solver",
    "Files",
    "Solved",
    "Wrong",
    "Errors",
    "Median ms",
    "Median MB",
    "Peak MB",
    "Ours / theirs",
];

pub(super) fn render(results: &Results) -> String {
    let mut families = BTreeMap::<&str, Vec<&Row>>::new();
    for row in &results.runs {
        families.entry(&row.family).or_default().push(row);
    }
    let total = (families.len() > 1).then(|| ("All", results.runs.iter().collect()));
    let solved = results.rows_of(BOXWOOD).filter(|row| row.is_solved());
    let our_times = solved.map(|row| (row.problem.as_str(), row.seconds)).collect();
    let mut lines = vec![HEADER.map(String::from).to_vec()];
    let families: Vec<_> = families.into_iter().chain(total).collect();
    for (family, rows) in &families {
        for solver in &results.solvers {
            let rows: Vec<_> = rows.iter().copied().filter(|r| r.solver == solver.name).collect();
            if !rows.is_empty() {
                lines.push(cells(family, &rows, &our_times));
            }
        }
    }
    if results.solvers.len() == 1 {
        lines.iter_mut().for_each(|line| line.truncate(HEADER.len() - 1));
    }
    table::markdown(&lines) + &certificates(&families) + &confirmations(results)
}

/// One solver's line for one family. Medians are over the problems that it solved.
fn cells(family: &str, rows: &[&Row], our_times: &HashMap<&str, f64>) -> Vec<String> {
    let solver = &rows[0].solver;
    let count = |outcomes: &[Outcome]| {
        rows.iter().filter(|row| outcomes.contains(&row.outcome)).count().to_string()
    };
    let solved = || rows.iter().filter(|row| row.is_solved());
    let megabytes = |row: &&Row| row.peak_bytes as f64 / 1e6;

    let ratios: Vec<_> =
        solved().filter_map(|row| Some(our_times.get(&*row.problem)? / row.seconds)).collect();
    let common = ratios.len();
    let ratio = median(ratios).filter(|_| solver != BOXWOOD);
    vec![
        family.to_owned(),
        solver.clone(),
        rows.len().to_string(),
        count(&[Outcome::Solved]),
        count(&[Outcome::Wrong, Outcome::Disputed]),
        count(&[Outcome::Error, Outcome::Crash, Outcome::Rejected]),
        number(median(solved().map(|row| row.seconds * 1e3).collect())),
        number(median(solved().map(megabytes).collect())),
        number(rows.iter().map(megabytes).reduce(f64::max)),
        ratio.map_or(String::new(), |ratio| format!("{ratio:.2} on {common}")),
    ]
}

/// The table of certificates, if any were checked. A script counts by its last verdict.
fn certificates(families: &[(&str, Vec<&Row>)]) -> String {
    let header = [
        "Family",
        "Valid of sat",
        "Valid of unsat",
        "Invalid",
        "Median kB",
        "Largest kB",
        "Median check ms",
        "Longest check ms",
    ];
    let mut lines = vec![header.map(String::from).to_vec()];
    for (family, rows) in families {
        let checked = || rows.iter().filter_map(|row| Some((row, row.certificate.as_ref()?)));
        let share = |verdict| {
            let alike = || checked().filter(move |(row, _)| row.verdicts.last() == Some(&verdict));
            let valid = alike().filter(|(_, c)| c.validity == Validity::Valid).count();
            format!("{valid} of {}", alike().count())
        };
        let invalid = checked().filter(|(_, c)| c.validity == Validity::Invalid).count();
        let mut line = vec![
            family.to_string(),
            share(Verdict::Sat),
            share(Verdict::Unsat),
            invalid.to_string(),
        ];
        let written = checked().filter(|(_, c)| c.validity != Validity::Missing);
        let (sizes, times): (Vec<_>, Vec<_>) =
            written.map(|(_, c)| (c.bytes as f64 / 1e3, c.check_seconds * 1e3)).unzip();
        for values in [sizes, times] {
            let largest = values.iter().copied().reduce(f64::max);
            line.extend([median(values), largest].map(number));
        }
        lines.extend(checked().next().map(|_| line));
    }
    if lines.len() == 1 { String::new() } else { format!("\n{}", table::markdown(&lines)) }
}

fn number(value: Option<f64>) -> String {
    value.map_or("-".into(), |value| format!("{value:.1}"))
}

fn confirmations(results: &Results) -> String {
    let with = |wanted| results.runs.iter().filter(move |row| row.model == Some(wanted));
    let counts = [Confirmed, Restated, Refuted, Undecided].map(|wanted| with(wanted).count());
    let [confirmed, restated, refuted, undecided] = counts;
    if counts == [0; 4] {
        return String::new();
    }
    let mut text = format!(
        "\nModels and formulas: {confirmed} confirmed by z3, {restated} confirmed when restated, \
         {refuted} refuted, {undecided} undecided\n"
    );
    for (label, wanted) in [("restated", Restated), ("undecided", Undecided)] {
        text.extend(with(wanted).map(|row| format!("  {label}: {}\n", row.problem)));
    }
    text
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}

#[cfg(test)]
mod tests {
    use super::median;

    #[test]
    fn median_of_an_even_count_is_the_mean_of_the_middle_two() {
        assert_eq!(median(vec![]), None);
        assert_eq!(median(vec![9.0, 1.0, 2.0]), Some(2.0));
        assert_eq!(median(vec![9.0, 1.0, 2.0, 4.0]), Some(3.0));
    }
}
