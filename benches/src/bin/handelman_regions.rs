//! The parametric simplex on linearisation problems: adjacent regions beside the decision tree, against
//! the number of variables, the number of faces and the degree.
//!
//! Each run takes a process of its own, so that its peak memory is its own.

use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant};

use boxwood_benches::peak_megabytes;
use boxwood_budget::Budget;
use boxwood_handelman::{Constraint, Exploration, Options, Polyhedron};
use boxwood_poly::{Polynomial, Var};
use fastrand::Rng;

/// The limit on adjacent regions. The tree gets a multiple of the time they took, or a minimum.
const LIMIT_MS: usize = 3000;
const TREE_FACTOR: f64 = 4.0;
const TREE_LEAST_MS: usize = 500;
const EXPLORATIONS: [Exploration; 2] = [Exploration::AdjacentRegions, Exploration::DecisionTree];

fn number(value: i64) -> Polynomial {
    Polynomial::constant(value.into())
}

/// A box with up to two of its edges cut off, and a polynomial with one term of the given degree
/// and bilinear terms in the remaining variables.
fn problem(variables: usize, cuts: usize, degree: usize) -> (Vec<Constraint>, Polynomial) {
    let mut rng = Rng::with_seed(variables as u64);
    let axis = |index: usize| Polynomial::var(Var::new(index % variables));
    let mut faces = Vec::new();
    for x in (0..variables).map(axis) {
        faces.extend([number(rng.i64(2..5)) + &x, number(rng.i64(3..6)) - x]);
    }
    let corners = [axis(0) + axis(1), axis(0) - axis(1)];
    faces.extend(corners.into_iter().take(cuts).map(|corner| number(4) - corner));
    let term = |(first, degree): (usize, usize)| {
        let coefficient = number(rng.i64(1..4) * if rng.bool() { 1 } else { -1 });
        (first..first + degree).fold(coefficient, |product, index| product * axis(index))
    };
    let polynomial = [(0, degree)]
        .into_iter()
        .chain((degree..variables).step_by(2).map(|first| (first, 2.min(variables - first))))
        .map(term)
        .sum();
    (faces.into_iter().map(Constraint::non_negative).collect(), polynomial)
}

/// Prints the regions, distinct optima, milliseconds and megabytes of one run, or nothing at the limit.
fn run_once(
    [variables, cuts, degree, exploration, limit_ms]: [usize; 5],
) -> Result<(), Box<dyn Error>> {
    let (faces, polynomial) = problem(variables, cuts, degree);
    let options = Options::default().with_exploration(EXPLORATIONS[exploration % 2]);
    let (start, budget) =
        (Instant::now(), Budget::unlimited().with_timeout(Duration::from_millis(limit_ms as u64)));
    if let Ok(bounds) = Polyhedron::new(faces)?.affine_upper_bounds(&polynomial, &options, &budget)
    {
        let milliseconds = start.elapsed().as_secs_f64() * 1e3;
        bounds.proof().check(&Budget::unlimited())?;
        let megabytes = peak_megabytes().unwrap_or(f64::NAN);
        println!(
            "{} {} {milliseconds} {megabytes}",
            bounds.statistics().regions,
            bounds.forms().len()
        );
    }
    Ok(())
}

fn run_apart(arguments: [usize; 5]) -> Result<Vec<f64>, Box<dyn Error>> {
    let output =
        Command::new(std::env::current_exe()?).args(arguments.map(|a| a.to_string())).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?)
}

fn print_row(variables: usize, cuts: usize, degree: usize) -> Result<(), Box<dyn Error>> {
    let adjacent = run_apart([variables, cuts, degree, 0, LIMIT_MS])?;
    let scaled = adjacent.get(2).map_or(0, |time| (time * TREE_FACTOR).ceil() as usize);
    let tree_limit = scaled.max(TREE_LEAST_MS);
    let tree = run_apart([variables, cuts, degree, 1, tree_limit])?;
    let cells = |run: &[f64], limit: usize| match run {
        [regions, _, time, memory] => format!("{regions} | {time:.1} | {memory:.0}"),
        _ => format!("- | > {limit} | -"),
    };
    let ratio = match (&adjacent[..], &tree[..]) {
        ([_, optima, ..], [_, other, ..]) if optima != other => {
            return Err("the optima differ".into());
        }
        ([_, _, time, _], [_, _, other, _]) => format!("{:.1}", other / time),
        ([_, _, time, _], _) => format!("> {:.0}", (tree_limit as f64 / time).floor()),
        _ => "-".into(),
    };
    let faces = 2 * variables + cuts;
    println!(
        "| {degree} | {variables} | {faces} | {} | {} | {ratio} |",
        cells(&adjacent, LIMIT_MS),
        cells(&tree, tree_limit)
    );
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<usize> =
        std::env::args().skip(1).map(|a| a.parse()).collect::<Result<_, _>>()?;
    if let Ok(run) = arguments.try_into() {
        return run_once(run);
    }
    println!(
        "| Degree | Variables | Faces | Regions | ms | MB | Tree: leaves | ms | MB | Tree / adjacent |"
    );
    println!("|{}", " --- |".repeat(10));
    for degree in 2..=4 {
        for variables in [2, 4, 6, 8, 10] {
            print_row(variables, 0, degree)?;
            print_row(variables, 2, degree)?;
        }
    }
    Ok(())
}
