//! Files, folders and stdin as people have them.

use std::io::Write;

use serde_json::{Value, json};

use crate::harness::*;

fn paths(run: &Run) -> Vec<String> {
    let document = run.json();
    let files = items(&document["files"]).iter();
    files
        .map(|file| text(&file["path"]).replace('\\', "/"))
        .collect()
}

fn first_code(file: &Value) -> &str {
    text(&file["diagnostics"][0]["code"])
}

#[test]
fn a_folder_is_every_protocol_below_it_in_order() {
    let folder = Folder::new();
    for name in [
        "in/z.dbp",
        "in/déjà vu/A B.DBP",
        "in/a.dbp",
        "in/notes.txt",
        "in/._a.dbp",
    ] {
        folder.write(name, protocol("nsl"));
    }
    let run = folder.dbp("check in in/z.dbp --format json");
    assert_eq!(paths(&run), ["in/a.dbp", "in/déjà vu/A B.DBP", "in/z.dbp"]);
    assert_eq!(run.status, 0);
}

#[test]
fn nothing_to_read_is_never_all_safe() {
    let folder = Folder::new();
    folder.write("none/notes.txt", "");
    folder.write("empty.dbp", "");
    for format in ["text", "json", "sarif", "html"] {
        for path in ["none", "empty.dbp", "-"] {
            assert_eq!(
                folder
                    .dbp(&format!("check {path} --format {format}"))
                    .status,
                2
            );
        }
    }
    assert_eq!(
        first_code(&folder.dbp("check none --format json").file()),
        "no-protocols"
    );
}

#[test]
fn encodings_and_line_ends_change_no_result() {
    let clean = protocol("p1-echo").replace("Extended Echo", "Écho");
    let utf16 = "\u{feff}".encode_utf16().chain(clean.encode_utf16());
    let variants: [Vec<u8>; 5] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        utf16.flat_map(u16::to_le_bytes).collect(),
        clean.chars().map(|c| c as u8).collect(),
    ];
    let folder = Folder::new();
    let outputs = |bytes: &[u8]| {
        folder.write("p.dbp", bytes);
        ["text", "json", "html"].map(|format| folder.dbp(&format!("check p.dbp --format {format}")))
    };
    let expected = outputs(clean.as_bytes());
    for bytes in variants {
        assert_eq!(outputs(&bytes), expected);
    }
}

#[test]
fn columns_count_characters_and_carets_line_up() {
    let text = "protocol X\nroles V, P\nV -> P: \"🙂距離\", oops\n";
    let found = &checked(text)["diagnostics"][0];
    assert_eq!(json!([found["line"], found["column"]]), json!([3, 16]));
    let shown = piped("check -", text).stdout;
    assert!(shown.contains(":3:16\n"), "{shown}");
    assert!(
        shown.contains(&format!("│ {}^^^^", " ".repeat(18))),
        "{shown}"
    );
}

#[test]
fn an_oversized_file_is_refused() {
    let folder = Folder::new();
    let file = std::fs::File::create(folder.path("huge.dbp")).unwrap();
    file.set_len(2 << 20).unwrap();
    let run = folder.dbp("check huge.dbp --format json");
    assert_eq!((run.status, first_code(&run.file())), (2, "limit"));
}

#[test]
fn endless_input_is_refused_without_waiting_for_its_end() {
    let mut child = command(["check", "-"]).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let chunks = (0..1000).take_while(|_| stdin.write_all(&[b' '; 1 << 16]).is_ok());
    assert!(chunks.count() < 100);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 MiB"));
}

#[test]
fn a_very_long_line_is_not_quoted() {
    let text = format!(
        "protocol X\nroles V, P\nV -> P: oops // {}\n",
        "x".repeat(100_000)
    );
    let shown = piped("check -", &text).stdout;
    assert!(shown.contains(":3:9") && shown.len() < 1000, "{shown}");
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_never_in_circles() {
    use std::os::unix::fs::symlink;

    let folder = Folder::new();
    folder.write("in/a.dbp", protocol("nsl"));
    folder.write("other/b.dbp", protocol("nsl"));
    symlink(".", folder.path("in/again")).unwrap();
    symlink("../other", folder.path("in/linked")).unwrap();
    symlink("../in", folder.path("other/back")).unwrap();
    let run = folder.dbp("check in --format json");
    assert_eq!(paths(&run), ["in/a.dbp", "in/linked/b.dbp"]);
    assert_eq!(run.status, 0);

    symlink("0.dbp", folder.path("in/0.dbp")).unwrap();
    let run = folder.dbp("check in --format json");
    assert_eq!((run.status, first_code(&run.file())), (2, "unreadable"));
    assert_eq!(paths(&run).len(), 3);
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;

    let folder = Folder::new();
    folder.write(std::ffi::OsStr::from_bytes(b"caf\xe9.dbp"), protocol("nsl"));
    let run = folder.dbp("check . --format json");
    assert_eq!(
        (run.status, paths(&run)),
        (0, vec!["./caf\u{fffd}.dbp".to_owned()])
    );
}
