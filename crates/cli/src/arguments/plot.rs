//! The arguments of `boxwood plot`.

use std::ffi::OsStr;
use std::path::PathBuf;

use boxwood::Interval;
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::{LimitArguments, Meaning, Search};

#[derive(Args)]
pub(crate) struct Plot {
    /// An SMT-LIB script or a Minibex model; none or - means standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
    /// Print counters to standard error
    #[arg(long)]
    pub(crate) stats: bool,
    /// The picture to write: SVG, or for a name ending in .dot the history tree
    #[arg(short, long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(picture))]
    pub(crate) output: PathBuf,
    /// The horizontal variable [default: the first]
    #[arg(short, value_name = "NAME")]
    pub(crate) x: Option<String>,
    /// The vertical variable [default: the next]
    #[arg(short, value_name = "NAME")]
    pub(crate) y: Option<String>,
    /// The horizontal range [default: around the solutions]
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    pub(crate) x_range: Option<Interval>,
    /// The vertical range [default: around the solutions]
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    pub(crate) y_range: Option<Interval>,
    /// Also draw the polyhedron of `boxwood linearize`
    #[arg(long)]
    pub(crate) linearize: bool,
    /// Draw how the bounds on the optimum close over time, in place of the solutions
    #[arg(long, conflicts_with_all = ["x", "y", "x_range", "y_range", "linearize"])]
    pub(crate) progress: bool,
    #[command(flatten)]
    pub(crate) meaning: Meaning,
    #[command(flatten)]
    pub(crate) search: Search,
}

fn picture(path: PathBuf) -> Result<PathBuf, &'static str> {
    let is_known = |end: &OsStr| end.eq_ignore_ascii_case("svg") || end.eq_ignore_ascii_case("dot");
    if path.extension().is_none_or(is_known) { Ok(path) } else { Err("expected .svg or .dot") }
}

fn range(text: &str) -> Result<Interval, String> {
    let ends = text.split_once(':').and_then(|(low, high)| low.parse().ok().zip(high.parse().ok()));
    let is_drawable = |&(low, high): &(f64, f64)| (1e-100..1e100).contains(&(high - low));
    let (low, high) =
        ends.filter(is_drawable).ok_or("expected two numbers in order, as in -1:2.5")?;
    Ok(Interval::new(low, high))
}
