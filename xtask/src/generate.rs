//! The generated families of `benches/problems`. Each answer follows from the argument in its file.

use std::fs;

use anyhow::Result;

use crate::workspace;

/// The kissing numbers of the dimensions 1 to 4.
const KISSING_NUMBERS: [usize; 4] = [2, 6, 12, 24];

pub(crate) fn run() -> Result<()> {
    for (family, name, text) in problems() {
        let folder = workspace::problems().join(family);
        fs::create_dir_all(&folder)?;
        workspace::write(&folder.join(name), &text)?;
    }
    Ok(())
}

/// The family, file name and text of each problem.
fn problems() -> Vec<(&'static str, String, String)> {
    let mut problems = Vec::new();
    for n in [2, 5, 10, 20, 50] {
        problems.push(("hong", format!("hong-{n:02}.smt2"), hong(n)));
    }
    for (dimension, spheres) in [(1, 3), (2, 4), (2, 6), (3, 6), (3, 9), (3, 12), (4, 8), (4, 14)] {
        let name = format!("kissing-{dimension}d-{spheres:02}.smt2");
        problems.push(("kissing", name, kissing(dimension, spheres)));
    }
    for exponent in [1, 9] {
        let name = format!("icp-example-4-4-2-1e{exponent}.smt2");
        problems.push(("papers", name, slow_convergence(10u64.pow(exponent))));
    }
    problems
}

fn hong(n: usize) -> String {
    let variables: Vec<_> = (1..=n).map(|i| format!("x{i}")).collect();
    let assertions = [
        format!("(< {} 1)", sum_of_squares(&variables)),
        format!("(> (* {}) 1)", variables.join(" ")),
    ];
    let argument = "Hong's problem. Each factor is below 1 in magnitude, and so is the product.";
    script("unsat", argument, &variables, &assertions)
}

fn kissing(dimension: usize, spheres: usize) -> String {
    let centres: Vec<Vec<_>> =
        (1..=spheres).map(|i| (1..=dimension).map(|k| format!("x{i}_{k}")).collect()).collect();
    let mut assertions = Vec::new();
    for (i, centre) in centres.iter().enumerate() {
        assertions.push(format!("(= {} 1)", sum_of_squares(centre)));
        for other in &centres[..i] {
            let offset: Vec<_> =
                centre.iter().zip(other).map(|(a, b)| format!("(- {a} {b})")).collect();
            assertions.push(format!("(>= {} 1)", sum_of_squares(&offset)));
        }
    }
    let most = KISSING_NUMBERS[dimension - 1];
    let argument = format!(
        "{spheres} spheres touch a central one in dimension {dimension}, where {most} fit."
    );
    script(if spheres <= most { "sat" } else { "unsat" }, &argument, &centres.concat(), &assertions)
}

fn slow_convergence(n: u64) -> String {
    let assertions =
        [&format!("(<= 1 x {n})"), &format!("(<= 1 y {n})"), "(= y (+ x 1))", "(= x (+ y 1))"];
    let argument = "Schupp, example 4.4.2. The equations sum to 0 = 2, \
                    but a contraction moves a bound by only 1.";
    script("unsat", argument, &["x".into(), "y".into()], &assertions.map(String::from))
}

fn sum_of_squares(terms: &[String]) -> String {
    let squares: Vec<_> = terms.iter().map(|term| format!("(* {term} {term})")).collect();
    match squares.as_slice() {
        [square] => square.clone(),
        _ => format!("(+ {})", squares.join(" ")),
    }
}

fn script(verdict: &str, argument: &str, variables: &[String], assertions: &[String]) -> String {
    let mut text = format!("; expect: {verdict}\n; {argument}\n(set-logic QF_NRA)\n");
    text.extend(variables.iter().map(|name| format!("(declare-const {name} Real)\n")));
    text.extend(assertions.iter().map(|formula| format!("(assert {formula})\n")));
    text + "(check-sat)\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_files_are_current() {
        for (family, name, text) in problems() {
            let stored = workspace::read(&workspace::problems().join(family).join(&name)).unwrap();
            assert_eq!(stored, text, "{name} is stale: run `cargo xtask generate`");
        }
    }
}
