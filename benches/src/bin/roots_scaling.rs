//! How the search for all roots grows with the size of a sparse system.
//!
//! Each system is solved in a process of its own, so that the peak memory is its own.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use boxwood::icp::BoxKind;
use boxwood::syntax::{Source, minibex};
use boxwood::{Budget, Division, Options, Solver};
use clap::{Parser, ValueEnum};

/// Prints the time, the counted work and the peak memory for each system and size.
#[derive(Parser)]
struct Arguments {
    /// The numbers of variables
    #[arg(long, value_delimiter = ',', default_value = "1000,10000")]
    sizes: Vec<usize>,
    /// Solve only this system, at the first size, in this process
    #[arg(long)]
    only: Option<Family>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Family {
    /// Bratu's boundary-value problem on [-1, 1], where it has one solution
    Bratu,
    /// Broyden's tridiagonal system on [-1, 0], where it has one
    Broyden,
    /// Separate equations x^2 = 2 on [0, 2]
    Separate,
}

impl Family {
    fn model(self, n: usize) -> String {
        let at = |i: usize| if (1..=n).contains(&i) { format!("x({i})") } else { "0".into() };
        let equation = |i: usize| {
            let (left, x, right) = (at(i - 1), at(i), at(i + 1));
            match self {
                Self::Bratu => {
                    format!("{left} - 2*{x} + {right} + exp({x})/{} = 0;\n", (n + 1).pow(2))
                }
                Self::Broyden => format!("(3 - 2*{x})*{x} - {left} - 2*{right} + 1 = 0;\n"),
                Self::Separate => format!("{x}^2 = 2;\n"),
            }
        };
        let domain = ["[-1, 1]", "[-1, 0]", "[0, 2]"][self as usize];
        let equations: String = (1..=n).map(equation).collect();
        format!("variables x[{n}] in {domain};\nconstraints\n{equations}end\n")
    }

    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }
}

fn main() -> Result<()> {
    let Arguments { sizes, only } = Arguments::parse();
    if let Some(family) = only {
        return measure(family, *sizes.first().context("no size is given")?);
    }
    println!("| System | Variables | Roots | Seconds | Work, millions | Peak MB |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for family in Family::value_variants() {
        for size in &sizes {
            let mut command = Command::new(std::env::current_exe()?);
            let status =
                command.args(["--only", &family.name(), "--sizes", &size.to_string()]).status()?;
            ensure!(status.success(), "{} failed at {size} variables", family.name());
        }
    }
    Ok(())
}

fn measure(family: Family, size: usize) -> Result<()> {
    let (text, start, budget) = (family.model(size), Instant::now(), Budget::unlimited());
    let problem = minibex::read_problem(Source::from(text.as_str()))?;
    let (variables, options) =
        (problem.variables.clone(), Options::new().with_division(Division::Undefined));
    let report = Solver::from(problem).all_solutions(&variables, &options, &budget);
    let seconds = start.elapsed().as_secs_f64();
    let roots = report.solutions().context("there is no list of solutions")?.boxes();
    ensure!(roots.iter().all(|root| root.kind() == BoxKind::Unique), "a root is not proved");
    let (name, count, work) = (family.name(), roots.len(), budget.spent() as f64 / 1e6);
    let memory = peak_megabytes().map_or_else(|| "?".into(), |peak| format!("{peak:.0}"));
    println!("| {name} | {size} | {count} | {seconds:.3} | {work:.1} | {memory} |");
    Ok(())
}

/// On Linux.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}
