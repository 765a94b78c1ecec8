//! Where things are in the repository, and how to build them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

/// The folder of our own benchmark problems.
pub(crate) fn problems() -> PathBuf {
    root().join("benches/problems")
}

fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// Creates the folder `name` under `target/`, which git ignores.
pub(crate) fn output_folder(name: &str) -> Result<PathBuf> {
    let folder = target().join(name);
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    Ok(folder)
}

pub(crate) fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// The entries of `folder` in order of name.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut paths = listing.with_context(|| format!("cannot list {}", folder.display()))?;
    paths.sort();
    Ok(paths)
}

/// The files in and below `folder`, in order of name.
pub(crate) fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let expand = |path: PathBuf| if path.is_dir() { files(&path) } else { Ok(vec![path]) };
    Ok(entries(folder)?.into_iter().map(expand).collect::<Result<Vec<_>>>()?.concat())
}

/// The cargo that runs us, to be started in `folder`.
pub(crate) fn cargo_command(folder: &Path) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(folder);
    command
}

/// Runs a command on this terminal, and fails if it does.
pub(crate) fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Runs cargo in `folder`, on this terminal.
pub(crate) fn cargo(folder: &Path, arguments: &[&str]) -> Result<()> {
    succeed(cargo_command(folder).args(arguments))
}

/// The `boxwood` command to test: `given`, or else a fresh build with the profile `dist`.
pub(crate) fn solver_binary(given: Option<&Path>) -> Result<PathBuf> {
    if let Some(path) = given {
        return path.canonicalize().with_context(|| format!("cannot find {}", path.display()));
    }
    cargo(root(), &["build", "--profile=dist", "--package", "boxwood-cli"])?;
    Ok(target().join("dist").join(format!("boxwood{}", env::consts::EXE_SUFFIX)))
}
