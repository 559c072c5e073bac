# shellcheck shell=bash
# A Rust that builds WebAssembly. Source it from bash, after editors/test/tools.sh.

wasm_target=wasm32-unknown-unknown

# Debian's newest compiler comes with the source of its standard library. Its packages conflict
# with rustup's, so they are unpacked here and not installed.
install_debian_rust() {
  local shared llvm package sudo=()
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  shared=$(apt-cache depends libstd-rust-web-dev | awk '/Depends: libstd-rust-web-[0-9]/ { print $2 }')
  llvm=$(apt-cache depends "$shared" | awk '/Depends: libllvm/ { print $2 }')
  need_packages "$llvm"
  apt-get download rustc-web rust-web-src libstd-rust-web-dev "$shared"
  for package in *.deb; do
    dpkg --extract "$package" .
    rm "$package"
  done
}

has_wasm_target() {
  [[ -d $(rustc --print target-libdir --target "$wasm_target") ]] ||
    rustup target add "$wasm_target"
}

# wasm_build ARGUMENT…: `cargo build` for WebAssembly. DBP_DEBIAN_RUST=1 passes over rustup's target.
wasm_build() {
  # shellcheck disable=SC2154 # tools.sh sets it.
  local usr=$tools/debian-rust/usr linker
  if [[ -z ${DBP_DEBIAN_RUST:-} ]] && has_wasm_target; then
    cargo build --target "$wasm_target" "$@"
    return
  fi
  if ! command -v apt-get >/dev/null; then
    echo "error: Rust has no target $wasm_target, and neither rustup nor apt-get can add it" >&2
    return 1
  fi
  need_tool debian-rust install_debian_rust
  linker=$(rustc --print target-libdir)/../bin/rust-lld
  LD_LIBRARY_PATH=$usr/lib/$(uname -m)-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} \
    RUSTC=$usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$linker \
    cargo build -Zbuild-std=std,panic_abort --target "$wasm_target" "$@"
}
