//! From the paths on the command line to texts.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use dbp_report::Checked;
use dbp_solver::Model;
use dbp_syntax::{DecodeError, Diagnostic, Encoding, MAX_FILE_BYTES, Span};

use crate::output::{Failure, cause};

/// A place to read a protocol from.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    Stdin,
    File(PathBuf),
    /// A path that is already known to give none.
    Refused(PathBuf, Box<Diagnostic>),
}

impl Input {
    /// A file or, for `-`, stdin.
    pub(crate) fn new(path: &Path) -> Self {
        match path.as_os_str() == "-" {
            true => Self::Stdin,
            false => Self::File(path.to_owned()),
        }
    }

    /// How reports call it.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Stdin => "-".to_owned(),
            Self::File(path) | Self::Refused(path, _) => path.to_string_lossy().into_owned(),
        }
    }

    /// How many bytes it has, if it is a regular file.
    pub(crate) fn length(&self) -> Option<u64> {
        let Self::File(path) = self else { return None };
        let kind = fs::metadata(path).ok()?;
        kind.is_file().then_some(kind.len())
    }

    /// The text and its encoding. One byte past the limit is read, and no more.
    pub(crate) fn read(&self) -> Result<(String, Encoding), Box<Diagnostic>> {
        let mut bytes = Vec::with_capacity(4096);
        let limit = MAX_FILE_BYTES as u64 + 1;
        let read = match self {
            Self::Stdin => io::stdin().take(limit).read_to_end(&mut bytes),
            Self::File(path) => {
                File::open(path).and_then(|f| f.take(limit).read_to_end(&mut bytes))
            }
            Self::Refused(_, error) => return Err(error.clone()),
        };
        read.map_err(|error| unreadable(&cause(&error)))?;
        dbp_syntax::decode(&bytes).map_err(|error| {
            let code = if error == DecodeError::TooLarge {
                "limit"
            } else {
                "encoding"
            };
            Box::new(Diagnostic::error(code, Span::default(), error.to_string()))
        })
    }

    /// The file, read and parsed.
    pub(crate) fn load(&self) -> Checked {
        match self.read() {
            Ok((text, _)) => Checked::new(self.name(), text),
            Err(error) => Checked::refused(self.name(), *error),
        }
    }
}

/// Runs a command on the model of one file, unless the file has errors.
pub(crate) fn with_model<T>(
    path: &Path,
    command: impl FnOnce(&Checked, &Model) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let file = Input::new(path).load();
    match file.model() {
        Some(model) => command(&file, model),
        None => Err(file.into()),
    }
}

/// The inputs that some paths name, each once, with every folder replaced by its protocols.
pub(crate) fn gather(paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        match Input::new(path) {
            Input::File(folder) if folder.is_dir() => inputs.extend(protocols_below(folder)),
            input => inputs.push(input),
        }
    }
    let mut seen = HashSet::new();
    inputs.retain(|input| match input {
        Input::Stdin => seen.insert(None),
        Input::File(path) | Input::Refused(path, _) => seen.insert(Some(path.clone())),
    });
    inputs
}

/// The `.dbp` files below a folder, in the order of their names. Links are followed, but no
/// folder is entered twice, so a loop ends.
fn protocols_below(root: PathBuf) -> Vec<Input> {
    let mut inputs = Vec::new();
    let mut entered = HashSet::new();
    let mut pending = vec![root.clone()];
    while let Some(path) = pending.pop() {
        match fs::metadata(&path) {
            Ok(kind) if kind.is_dir() => match entries(&path, &mut entered) {
                Ok(entries) => pending.extend(entries.into_iter().rev()),
                Err(error) => inputs.push(Input::Refused(path, unreadable(&cause(&error)))),
            },
            _ if !is_protocol(&path) => {}
            // Opening a named pipe would wait for ever.
            Ok(kind) if !kind.is_file() => {
                inputs.push(Input::Refused(path, unreadable("it is not a regular file")));
            }
            _ => inputs.push(Input::File(path)),
        }
    }
    if inputs.is_empty() {
        let message = "there is no `.dbp` file in or below this folder";
        let error = Diagnostic::error("no-protocols", Span::default(), message);
        inputs.push(Input::Refused(root, Box::new(error)));
    }
    inputs
}

/// What a folder holds, sorted; nothing if it has been entered before.
fn entries(folder: &Path, entered: &mut HashSet<PathBuf>) -> io::Result<Vec<PathBuf>> {
    if !entered.insert(fs::canonicalize(folder)?) {
        return Ok(Vec::new());
    }
    let entries = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    Ok(entries)
}

fn is_protocol(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    // macOS keeps a file's attributes in `._name`, and Emacs its lock in `.#name`.
    let companion = name.starts_with(b"._") || name.starts_with(b".#");
    !companion
        && path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("dbp"))
}

fn unreadable(cause: &str) -> Box<Diagnostic> {
    let message = format!("cannot read it: {cause}");
    Box::new(Diagnostic::error("unreadable", Span::default(), message))
}
