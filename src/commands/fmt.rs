//! `dbp fmt`: formats files in place, or stdin to stdout.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use dbp_report::{Checked, inert};

use crate::input::{Input, gather};
use crate::output::{Failure, Status, cause, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files, folders (every .dbp file below them), or - to format stdin to stdout
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    let mut worst = Status::Success;
    for input in gather(&args.paths) {
        let status = format(args, &input).unwrap_or_else(Failure::report);
        if status == Status::Error || worst == Status::Success {
            worst = status;
        }
    }
    Ok(worst)
}

fn format(args: &Args, input: &Input) -> Result<Status, Failure> {
    let name = input.name();
    let (text, encoding) = input
        .read()
        .map_err(|error| Checked::refused(name.clone(), *error))?;
    let Ok(formatted) = dbp_syntax::format(&text) else {
        return Err(Checked::new(name, text).into());
    };
    match input {
        Input::Stdin if !args.check => {
            print(encoding.encode(&formatted))?;
        }
        _ if formatted == text => {}
        Input::File(path) if !args.check => {
            let failure =
                |error| Failure::Other(format!("{name}: cannot write it: {}", cause(&error)));
            replace(path, &encoding.encode(&formatted)).map_err(failure)?;
        }
        _ => {
            print(format!("{}\n", inert(&name)))?;
            return Ok(Status::Negative);
        }
    }
    Ok(Status::Success)
}

/// Replaces a file's bytes in one step, so that a crash or a full disk leaves the old ones.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming onto a link would replace the link, not the file behind it.
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; for anyone else it becomes theirs, as in an editor.
        let _ = fchown(new.as_file(), None, Some(metadata.gid()));
        let _ = fchown(new.as_file(), Some(metadata.uid()), None);
    }
    new.as_file().set_permissions(metadata.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
