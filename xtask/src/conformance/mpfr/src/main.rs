//! Compares the interval crate with MPFR's directed roundings, with which it shares no code.

mod doubles;
mod long;
mod reference;

use std::process::ExitCode;

fn main() -> ExitCode {
    let Some(points) = std::env::args().nth(1).and_then(|text| text.parse().ok()) else {
        eprintln!("give the number of points for each function");
        return ExitCode::FAILURE;
    };
    // Runs of different lengths try different points.
    let mut rng = fastrand::Rng::with_seed(points);
    let failed = doubles::compare(points, &mut rng) + long::compare(points, &mut rng);
    println!("\n{failed} failed");
    if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
