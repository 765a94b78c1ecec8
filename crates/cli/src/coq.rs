//! `boxwood check --coq`: a valid certificate as a Coq script.

use std::io::{self, Write};
use std::time::Instant;

use boxwood::certificate::{Certificate, Statement, coq_script};

use crate::arguments::Check;
use crate::failure::{Failure, INVALID_STATUS};
use crate::input::Input;
use crate::limits::Limits;
use crate::output::file::OutputFile;

/// The file for the script, if one is asked for. It must be neither the problem nor the certificate.
pub(crate) fn destination(input: &Input, arguments: &Check) -> Result<Option<OutputFile>, Failure> {
    let Some(path) = &arguments.coq else { return Ok(None) };
    OutputFile::new(path, &Input::new(Some(&arguments.certificate)))?;
    OutputFile::new(path, input).map(Some)
}

pub(crate) fn export(
    file: &OutputFile,
    statements: &[Statement],
    certificate: &Certificate,
    limits: &Limits,
    start: Instant,
) -> Result<(), Failure> {
    let script = limits.search(start, None, |budget| coq_script(statements, certificate, &budget));
    limits.stop_if_interrupted()?;
    match script {
        Ok(script) => Ok(file.write(&script)?),
        Err(error) => {
            writeln!(io::stderr(), "error: no Coq script was written: {error}").ok();
            Err(Failure::Status(INVALID_STATUS))
        }
    }
}
