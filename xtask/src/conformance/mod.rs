//! Tests the interval crate against outside test vectors.

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> anyhow::Result<()> {
    anyhow::bail!("no test vectors can be read yet")
}
