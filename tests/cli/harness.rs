//! Runs the binary as a user would.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::{fs, thread};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// What a process left behind.
#[derive(Debug, PartialEq)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// The JSON of the first file.
    pub(crate) fn file(&self) -> Value {
        self.json()["files"][0].take()
    }
}

/// The binary in the root of the project, with no setting that changes its colours.
pub(crate) fn command<S: AsRef<OsStr>>(args: impl IntoIterator<Item = S>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dbp"));
    command.args(args).current_dir(ROOT);
    command.env_remove("DBP_LOG");
    command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub(crate) fn finish(command: &mut Command, stdin: &str) -> Run {
    let mut child = command.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The binary may rightly end without reading it all.
        scope.spawn(move || pipe.write_all(stdin.as_bytes()).is_ok());
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs `dbp` with arguments that hold no spaces.
pub(crate) fn dbp(args: &str) -> Run {
    piped(args, "")
}

pub(crate) fn piped(args: &str, stdin: &str) -> Run {
    finish(&mut command(args.split_whitespace()), stdin)
}

/// The text of a protocol of the library.
pub(crate) fn protocol(name: &str) -> String {
    fs::read_to_string(format!("{ROOT}/protocols/{name}.dbp")).unwrap()
}

/// The JSON of a text.
pub(crate) fn checked(text: &str) -> Value {
    piped("check - --format json", text).file()
}

/// The JSON of each file of the library. The tests share one run, with time to spare.
pub(crate) fn library() -> &'static [Value] {
    static FILES: OnceLock<Value> = OnceLock::new();
    let run = || dbp("check protocols --format json --timeout 600").json();
    items(&FILES.get_or_init(run)["files"])
}

pub(crate) fn items(array: &Value) -> &[Value] {
    array
        .as_array()
        .unwrap_or_else(|| panic!("not an array: {array}"))
}

pub(crate) fn text(string: &Value) -> &str {
    string
        .as_str()
        .unwrap_or_else(|| panic!("not a string: {string}"))
}

/// A file's first result for a claim.
pub(crate) fn result<'a>(file: &'a Value, claim: &str) -> &'a Value {
    let found = items(&file["results"])
        .iter()
        .find(|result| result["claim"] == claim);
    found.unwrap_or_else(|| panic!("no {claim} in {file}"))
}

/// A folder that is removed after the test.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    /// Runs `dbp` in the folder.
    pub(crate) fn dbp(&self, args: &str) -> Run {
        finish(command(args.split_whitespace()).current_dir(&self.0), "")
    }
}
