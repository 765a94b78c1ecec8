//! The arguments of `boxwood check`.

use std::path::PathBuf;

use clap::Args;

use super::{LimitArguments, Meaning};

#[derive(Args)]
pub(crate) struct Check {
    /// The SMT-LIB script or Minibex model
    pub(super) problem: PathBuf,
    /// The file that --certificate wrote
    pub(crate) certificate: PathBuf,
    /// The certificate is that of `boxwood linearize`, which proves no verdict
    #[arg(long)]
    pub(crate) linearize: bool,
    /// Also write the proof as a Coq script
    #[arg(long, value_name = "FILE")]
    pub(crate) coq: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
    #[command(flatten)]
    pub(crate) meaning: Meaning,
}
