//! Files that appear whole or not at all.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::input::Input;

pub(crate) struct OutputFile(PathBuf);

impl OutputFile {
    /// Refuses, before any search, a place that is sure to be a mistake.
    pub(crate) fn new(path: &Path, input: &Input) -> Result<Self, Failure> {
        // Resolving links means that the file is replaced, and not a link to it.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|folder| *folder != Path::new(""));
        let cause = if input.is_file(&target) {
            "it is the input"
        } else if target.is_dir() {
            "it is a folder"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "its folder does not exist"
        } else {
            return Ok(Self(target));
        };
        Err(Failure::Usage(format!("cannot write {}: {cause}", path.display())))
    }

    /// Whether writing would replace something.
    pub(crate) fn exists(&self) -> bool {
        self.0.metadata().is_ok_and(|found| found.is_file() && found.len() > 0)
    }

    pub(crate) fn write(&self, text: &str) -> io::Result<()> {
        let is_device = self.0.exists() && !self.0.is_file();
        let written = if is_device { fs::write(&self.0, text) } else { self.replace(text) };
        written.map_err(|error| io::Error::other(format!("{}: {error}", self.0.display())))
    }

    fn replace(&self, text: &str) -> io::Result<()> {
        let draft = self.0.with_added_extension(format!("{}.partial", std::process::id()));
        let written = fs::write(&draft, text).and_then(|()| fs::rename(&draft, &self.0));
        written.inspect_err(|_| drop(fs::remove_file(&draft)))
    }
}
