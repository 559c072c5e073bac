//! Writing to stdout and stderr without a panic, and the exit status.

use std::io::{self, Write};
use std::process::ExitCode;

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use dbp_report::{Checked, Colour, Tally, inert};

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// All is well.
    Success = 0,
    /// The answer is no: there is an attack, a file to format, or nothing to draw.
    Negative = 1,
    /// An input is unreadable or invalid, or the call is wrong.
    Error = 2,
    /// The solver cannot tell.
    Unknown = 3,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// Why a command cannot do its work.
#[derive(Debug)]
pub(crate) enum Failure {
    /// A file is unreadable, has errors, or was not read in time.
    File(Box<Checked>),
    /// Anything else, in one line.
    Other(String),
}

impl Failure {
    /// Tells the user, on stderr.
    pub(crate) fn report(self) -> Status {
        match self {
            Self::File(file) => {
                complain(&file.to_text(colour(&io::stderr())));
                let mut tally = Tally::default();
                tally.add(&file);
                if tally.unread > 0 {
                    return Status::Unknown;
                }
            }
            Self::Other(cause) => complain(&format!("error: {}\n", inert(&cause))),
        }
        Status::Error
    }
}

impl From<Checked> for Failure {
    fn from(file: Checked) -> Self {
        Self::File(Box::new(file))
    }
}

/// Whether anybody still reads stdout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pipe {
    Open,
    Closed,
}

/// Colour for a terminal, unless `NO_COLOR` says otherwise.
pub(crate) fn colour(stream: &impl RawStream) -> Colour {
    match AutoStream::choice(stream) {
        ColorChoice::Never => Colour::Plain,
        _ => Colour::Ansi,
    }
}

/// Writes to stdout. A reader that has left, as `head` does, is no failure.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<Pipe, Failure> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
    {
        Ok(()) => Ok(Pipe::Open),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Pipe::Closed),
        Err(error) => Err(Failure::Other(format!(
            "cannot write the output: {}",
            cause(&error)
        ))),
    }
}

/// Writes to stderr. If that fails there is nowhere left to say so.
pub(crate) fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// What the system says of an error, without its number.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let words = text.split(" (os error").next().unwrap_or(&text);
    words.to_lowercase()
}
