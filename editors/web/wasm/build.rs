//! Gives the module a stack for the solver's recursion. In WebAssembly it cannot grow later.

/// More than the browser's own stack lets the solver use. Pages that are never touched cost nothing.
const STACK: usize = 16 << 20;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        println!("cargo::rustc-link-arg-cdylib=-zstack-size={STACK}");
    }
}
