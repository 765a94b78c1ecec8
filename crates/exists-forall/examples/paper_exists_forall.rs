//! Examples A to D of the paper on exists-forall constraints, beside its figure 1.

use std::error::Error;
use std::time::{Duration, Instant};

use boxwood_budget::Budget;
use boxwood_exists_forall::{Method, Options, Report, Verdict, solve};
use boxwood_syntax::Problem;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../benches/problems/exists-forall");
const METHODS: [Method; 4] =
    [Method::RoundRobin, Method::SplitWorst, Method::SplitAll, Method::Samples];
/// The splits that the paper reports under the first three methods.
const FIGURE_1: [(&str, [&str; 4]); 4] = [
    ("A", ["48", "21", "5", ""]),
    ("B", ["545", "112", "6", ""]),
    ("C", ["no end", "20", "5", ""]),
    ("D", ["no end", "719", "10", ""]),
];
const LIMIT: Duration = Duration::from_secs(5);
/// Short runs are repeated for this long, and the fastest counts.
const REPEAT_FOR: Duration = Duration::from_millis(100);

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| Example | Method      | Verdict | Paper's splits | Rounds | Splits |  Boxes |       ms |"
    );
    println!(
        "| ------- | ----------- | ------- | -------------: | -----: | -----: | -----: | -------: |"
    );
    for (name, published) in FIGURE_1 {
        let path = format!("{FOLDER}/paper/paper-{}.smt2", name.to_lowercase());
        let problem = Problem::read(&std::fs::read_to_string(path)?)?;
        for (method, published) in METHODS.into_iter().zip(published) {
            let (report, time) = fastest_run(&problem, method);
            let verdict = match report.verdict() {
                Verdict::Sat(_) if report.statistics().fallbacks > 0 => "gave up",
                Verdict::Sat(_) => "sat",
                Verdict::Unsat { .. } => return Err(format!("{name} has a solution").into()),
                _ => "unknown",
            };
            let work = report.statistics();
            println!(
                "| {name:7} | {method:11} | {verdict:7} | {published:>14} | {:6} | {:6} | {:6} | {:8.2} |",
                work.rounds,
                work.splits,
                work.boxes,
                time.as_secs_f64() * 1e3,
            );
        }
    }
    Ok(())
}

fn fastest_run(problem: &Problem, method: Method) -> (Report, Duration) {
    let (options, first_start) = (Options::new().with_method(method), Instant::now());
    let mut fastest = Duration::MAX;
    loop {
        let (start, budget) = (Instant::now(), Budget::unlimited().with_timeout(LIMIT));
        let report = solve(&problem.terms, &problem.assertions, &options, &budget);
        fastest = fastest.min(start.elapsed());
        if first_start.elapsed() > REPEAT_FOR {
            return (report, fastest);
        }
    }
}
