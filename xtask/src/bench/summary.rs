//! The tables printed after a run, in Markdown.

use std::collections::{BTreeMap, HashMap};

use super::BOXWOOD;
use super::confirm::Confirmation;
use super::judge::Outcome;
use super::results::{Results, Row};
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
    for (family, rows) in families.into_iter().chain(total) {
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
    table::markdown(&lines) + &confirmations(results)
}

/// One solver's line for one family. Medians are over the problems that it solved.
fn cells(family: &str, rows: &[&Row], our_times: &HashMap<&str, f64>) -> Vec<String> {
    let solver = &rows[0].solver;
    let count = |outcomes: &[Outcome]| {
        rows.iter().filter(|row| outcomes.contains(&row.outcome)).count().to_string()
    };
    let solved = || rows.iter().filter(|row| row.is_solved());
    let megabytes = |row: &&Row| row.peak_bytes as f64 / 1e6;
    let number = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.1}"));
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
        count(&[Outcome::Error, Outcome::Crash]),
        number(median(solved().map(|row| row.seconds * 1e3).collect())),
        number(median(solved().map(megabytes).collect())),
        number(rows.iter().map(megabytes).reduce(f64::max)),
        ratio.map_or(String::new(), |ratio| format!("{ratio:.2} on {common}")),
    ]
}

fn confirmations(results: &Results) -> String {
    let with = |wanted| results.runs.iter().filter(move |row| row.model == Some(wanted));
    let counts = [Confirmation::Confirmed, Confirmation::Refuted, Confirmation::Undecided]
        .map(|wanted| with(wanted).count());
    let [confirmed, refuted, undecided] = counts;
    if counts == [0; 3] {
        return String::new();
    }
    let mut text = format!(
        "\nModels: {confirmed} confirmed by z3, {refuted} refuted, {undecided} undecided\n"
    );
    text.extend(with(Confirmation::Undecided).map(|row| format!("  undecided: {}\n", row.problem)));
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
