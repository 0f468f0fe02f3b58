//! How a command ends, if not well.

use std::io;
use std::path::Path;

use crate::terminal;

/// The exit status after a fault, or when what a command checks is not so.
pub const NEGATIVE: u8 = 1;
/// The exit status for a machine, a file or a call that is refused.
pub const REFUSED: u8 = 2;
/// As a shell gives it for a process that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

/// Why a command did not succeed.
pub enum Failure {
    /// The library's: a fault, or a refusal.
    Machine(rasm::Error),
    /// The output could not be written.
    Output(io::Error),
    /// A file or a call was refused, for this reason.
    Refused(String),
    /// Ctrl-C.
    Interrupted,
    /// The command has said why, and exits with this status.
    Reported(u8),
}

impl Failure {
    /// The failure to `verb` a file.
    pub fn file(verb: &str, path: &Path, error: io::Error) -> Self {
        Self::Refused(format!("cannot {verb} `{}`: {error}", path.display()))
    }

    /// Reports the failures among `outcomes` in order, and leaves the gravest status to exit with.
    pub fn gravest(outcomes: impl IntoIterator<Item = Result<(), Self>>) -> Result<(), Self> {
        let statuses = outcomes.into_iter().filter_map(Result::err).map(Self::report);
        // A file that was not saved matters more than Ctrl-C.
        match statuses.max_by_key(|&status| (status == REFUSED, status)) {
            None | Some(0) => Ok(()),
            Some(status) => Err(Self::Reported(status)),
        }
    }

    /// Says on standard error what is not said yet, and gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Self::Machine(error) => {
                terminal::say(error.render(true).trim_end());
                return if error.fault().is_some() { NEGATIVE } else { REFUSED };
            }
            // Whoever closed the pipe has all that they wanted.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
            Self::Output(error) => terminal::error(format!("cannot write the output: {error}")),
            Self::Refused(reason) => terminal::error(reason),
            Self::Interrupted => return INTERRUPTED,
            Self::Reported(status) => return status,
        }
        REFUSED
    }
}

impl From<rasm::Error> for Failure {
    fn from(error: rasm::Error) -> Self {
        let is_interrupt = error.fault().is_some_and(rasm::Fault::is_interrupt);
        if is_interrupt { Self::Interrupted } else { Self::Machine(error) }
    }
}

impl From<rasm::Fault> for Failure {
    fn from(fault: rasm::Fault) -> Self {
        rasm::Error::from(fault).into()
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
