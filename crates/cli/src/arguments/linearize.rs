//! The arguments of `boxwood linearize`.

use std::path::PathBuf;

use boxwood::handelman;
use clap::{Args, ValueHint};

use super::LimitArguments;

#[derive(Args)]
pub(crate) struct Linearize {
    /// An SMT-LIB script or a Minibex model; none or - means standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
    /// Print counters to standard error
    #[arg(long)]
    pub(crate) stats: bool,
    /// Write the evidence for the faces, for `boxwood check`
    #[arg(long, value_name = "FILE")]
    pub(crate) certificate: Option<PathBuf>,
    /// Print a report in JSON in place of a script
    #[arg(long)]
    pub(crate) json: bool,
    /// Then assign a polynomial, as in 'x := x*y + 1'; several assignments are made in parallel
    #[arg(long, value_name = "ASSIGNMENT", conflicts_with = "certificate")]
    pub(crate) assign: Vec<String>,
    /// Then keep only these variables
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "forget")]
    pub(crate) project: Vec<String>,
    /// Then project these variables away
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(crate) forget: Vec<String>,
    /// Enlarge the result until it has at most this many faces
    #[arg(long, value_name = "N")]
    pub(crate) max_faces: Option<usize>,
    /// Tighten the polyhedron this many times
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    /// Use all Handelman products up to this degree
    #[arg(long, value_name = "D")]
    degree: Option<u32>,
    /// Use interval bounds in place of products
    #[arg(long, conflicts_with = "degree")]
    intervals: bool,
}

impl Linearize {
    pub(crate) fn options(&self) -> handelman::Options {
        let mut options = handelman::Options::default();
        if let Some(rounds) = self.rounds {
            options = options.with_rounds(rounds);
        }
        match self.degree {
            Some(degree) => options.with_method(handelman::Method::Degree(degree)),
            None if self.intervals => options.with_method(handelman::Method::Intervals),
            None => options,
        }
    }
}
