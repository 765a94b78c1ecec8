//! The ways a run can end early, and the exit status of each.

use std::io::{self, Write};
use std::process::ExitCode;

use boxwood::syntax::smtlib::print_string;
use boxwood::syntax::{self, Position};

use crate::input::Input;

/// What shells expect after Ctrl-C: 128 plus the number of the signal.
pub(crate) const INTERRUPTED_STATUS: u8 = 130;
pub(crate) const INVALID_STATUS: u8 = 1;
/// As for the wrong calls that the argument parser finds.
const USAGE_STATUS: u8 = 2;

pub(crate) enum Failure {
    /// The arguments do not fit the input.
    Usage(String),
    /// The file cannot be opened.
    Unreadable(io::Error),
    /// The input has an error, which is not yet printed.
    Invalid(Option<Position>, String),
    /// A limit on time or memory, which the text names, was reached while reading.
    Stopped(String),
    /// The reports to merge have an error. The text says where.
    Reports(String),
    /// What went wrong is printed already.
    Status(u8),
    Interrupted,
    Output(io::Error),
}

impl Failure {
    pub(crate) fn report(self, input: &Input) -> ExitCode {
        // If the message cannot be written either, the status still tells.
        let _ = match self {
            Self::Unreadable(error) => input.print_error(None, &format!("cannot open: {error}")),
            Self::Invalid(at, cause) => input.print_error(at, &cause),
            Self::Stopped(limit) => {
                input.print_error(None, &format!("stopped while reading: {limit}"))
            }
            Self::Usage(cause) => {
                writeln!(io::stderr(), "error: {cause}").ok();
                return USAGE_STATUS.into();
            }
            Self::Reports(cause) => writeln!(io::stdout(), "(error {})", print_string(&cause)),
            Self::Status(status) => return status.into(),
            Self::Interrupted => return INTERRUPTED_STATUS.into(),
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Output(error) => writeln!(io::stderr(), "boxwood: cannot write: {error}"),
        };
        INVALID_STATUS.into()
    }
}

impl From<syntax::Error> for Failure {
    fn from(error: syntax::Error) -> Self {
        match error.kind() {
            syntax::ErrorKind::Stopped => Self::Stopped(error.message().into()),
            _ => Self::Invalid(Some(error.position()), error.message().into()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
