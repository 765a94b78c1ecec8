//! The arguments of `boxwood eliminate`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::LimitArguments;

#[derive(Args)]
pub(crate) struct Eliminate {
    /// An SMT-LIB script; none or - means standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
}
