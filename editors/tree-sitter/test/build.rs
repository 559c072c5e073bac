//! Generates the parser from `grammar.js`, as `tree-sitter generate` does, and compiles it.

use std::env;
use std::error::Error;
use std::path::PathBuf;

use tree_sitter_generate::{OptLevel, generate_parser_in_directory};

/// One behind the newest, so that the Helix and Neovim of stable distributions load it.
const ABI: usize = 14;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../grammar.js");
    let grammar = PathBuf::from("..").canonicalize()?;
    let generated = PathBuf::from(env::var("OUT_DIR")?).join("src");
    let mut warnings = Vec::new();
    generate_parser_in_directory(
        grammar,
        Some(&generated),
        None::<PathBuf>,
        ABI,
        None,
        None,
        true,
        OptLevel::default(),
        &mut warnings,
    )
    .map_err(|error| eprintln!("{error}"))
    .map_err(|()| "grammar.js is refused")?;
    if !warnings.is_empty() {
        return Err(format!("{warnings:#?}").into());
    }
    cc::Build::new()
        .include(&generated)
        .file(generated.join("parser.c"))
        .warnings(false)
        .compile("parser");
    Ok(())
}
