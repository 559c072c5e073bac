//! Links a release build for a quick start, since a small check takes less time than to load its code.
//!
//! It is static where the system's C library allows that. Cargo can ask for a static C runtime only
//! together with `--target`, so this has the linker find the archives under the names of the shared
//! libraries. `hot-code.ld` puts the code that most checks run on few pages. Set `DBP_LINK=dynamic` to
//! link as usual.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Each library that Rust links to, with the archives that take its place.
const ARCHIVES: [(&str, &[&str]); 3] = [
    ("libc.so", &["libc.a", "libgcc_eh.a", "libgcc.a"]),
    ("libm.so", &["libm.a"]),
    ("libgcc_s.so", &["libgcc_eh.a", "libgcc.a"]),
];

/// What `.cargo/config.toml` sets.
const OWN_FLAGS: &str = "-Csymbol-mangling-version=v0";

fn main() {
    println!("cargo::rerun-if-env-changed=DBP_LINK");
    println!("cargo::rerun-if-changed=hot-code.ld");
    if is_wanted()
        && let Some(folder) = stand_ins()
    {
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
        println!("cargo::rustc-link-arg-bins=-static");
        println!("cargo::rustc-link-arg-bins=-no-pie");
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("hot-code.ld");
        println!("cargo::rustc-link-arg-bins=-T{}", script.display());
    }
}

/// Only for this machine's own glibc and linker, and unless the builder has flags of their own.
fn is_wanted() -> bool {
    let setting = |name| env::var(name).unwrap_or_default();
    setting("PROFILE") == "release"
        && setting("TARGET") == setting("HOST")
        && setting("TARGET").ends_with("-linux-gnu")
        && setting("DBP_LINK") != "dynamic"
        && setting("RUSTC_LINKER").is_empty()
        && ["", OWN_FLAGS].contains(&setting("CARGO_ENCODED_RUSTFLAGS").as_str())
}

/// A folder of linker scripts, one for each library, if all archives are installed.
fn stand_ins() -> Option<PathBuf> {
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    for (library, archives) in ARCHIVES {
        let paths = archives.iter().map(|archive| quoted_path(archive));
        let paths = paths.collect::<Option<Vec<_>>>()?.join(" ");
        fs::write(folder.join(library), format!("GROUP({paths})\n")).ok()?;
    }
    Some(folder)
}

fn quoted_path(archive: &str) -> Option<String> {
    let mut ask = Command::new("cc");
    let output = ask.arg(format!("-print-file-name={archive}")).output();
    let path = String::from_utf8(output.ok()?.stdout).ok()?;
    // It gives back the bare name of a file that it cannot find.
    let is_found = Path::new(path.trim()).is_absolute();
    is_found.then(|| format!("\"{}\"", path.trim()))
}
