//! The `dbp` command line.

fn main() {}
