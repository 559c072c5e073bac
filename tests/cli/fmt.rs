//! `dbp fmt`: what it changes in a file, and all that it must not.

use std::fs;

use crate::harness::*;

const MESSY: &str = "// café\nprotocol   X\nroles V,P\nV->P:V,P\n";
const TIDY: &str = "// café\nprotocol X\nroles V, P\nV -> P: V, P\n";

#[test]
fn check_lists_files_and_changes_none() {
    let folder = Folder::new();
    let messy = folder.write("messy.dbp", MESSY);
    folder.write("tidy.dbp", TIDY);
    let run = folder.dbp("fmt --check messy.dbp tidy.dbp");
    assert_eq!((run.status, run.stdout.as_str()), (1, "messy.dbp\n"));
    assert_eq!(fs::read_to_string(messy).unwrap(), MESSY);
}

#[test]
fn stdin_goes_to_stdout() {
    assert_eq!(piped("fmt -", MESSY).stdout, TIDY);
    assert_eq!(piped("fmt -", TIDY).stdout, TIDY);
    assert_eq!(piped("fmt --check -", MESSY).status, 1);
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
    ];
    for save in ways {
        let folder = Folder::new();
        let path = folder.write("p.dbp", save(MESSY));
        assert_eq!(folder.dbp("fmt .").status, 0);
        assert_eq!(fs::read(path).unwrap(), save(TIDY));
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn a_broken_file_is_left_alone_and_stops_no_other() {
    let folder = Folder::new();
    let text = format!("{MESSY}V -> : (\n");
    let (broken, messy) = (folder.write("a.dbp", &text), folder.write("b.dbp", MESSY));
    let run = folder.dbp("fmt a.dbp b.dbp");
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("a.dbp:5:"), "{run:?}");
    assert_eq!(fs::read_to_string(broken).unwrap(), text);
    assert_eq!(fs::read_to_string(messy).unwrap(), TIDY);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let real = folder.write("real/p.dbp", MESSY);
    symlink("real/p.dbp", folder.path("link.dbp")).unwrap();
    fs::set_permissions(&real, PermissionsExt::from_mode(0o440)).unwrap();
    assert!(folder.dbp("fmt link.dbp").stderr.contains("read-only"));
    assert_eq!(fs::read_to_string(&real).unwrap(), MESSY);

    fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    assert_eq!(folder.dbp("fmt link.dbp").status, 0);
    assert!(folder.path("link.dbp").is_symlink());
    assert_eq!(
        fs::metadata(&real).unwrap().permissions().mode() & 0o777,
        0o640
    );
    assert_eq!(fs::read_to_string(&real).unwrap(), TIDY);
}
