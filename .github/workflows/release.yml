# Pushing a tag such as v0.1.0 builds, for each platform, an archive with the binary and a .vsix
# with the same binary inside, and attaches them to a draft release. A manual run only builds.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Compare the tag with the versions
        if: github.ref_type == 'tag'
        run: |
          crate=$(cargo metadata --no-deps --format-version 1 | jq -r '.packages[] | select(.name == "dbp").version')
          extension=$(jq -r .version editors/vscode/package.json)
          if [ "v$crate" != "$GITHUB_REF_NAME" ] || [ "$extension" != "$crate" ]; then
            echo "::error::The tag is $GITHUB_REF_NAME, but dbp is $crate and the extension $extension."
            exit 1
          fi
      - run: cargo test --locked --workspace
      - run: cargo package --locked --workspace

  build:
    needs: test
    strategy:
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu, vscode: linux-x64 }
          - { os: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu, vscode: linux-arm64 }
          - { os: macos-latest, target: x86_64-apple-darwin, vscode: darwin-x64 }
          - { os: macos-latest, target: aarch64-apple-darwin, vscode: darwin-arm64 }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, vscode: win32-x64, suffix: .exe }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
      DBP_BIN: ${{ github.workspace }}/target/${{ matrix.target }}/release/dbp${{ matrix.suffix }}
      DBP_VSCE_TARGET: ${{ matrix.vscode }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Build the binary
        run: |
          rustup target add "$TARGET"
          cargo build --locked --release --bin dbp --target "$TARGET"
      - name: Build the extension
        working-directory: editors/vscode
        run: npm ci && npm run package
      - name: Pack
        run: |
          name="dbp-$TARGET"
          mkdir dist "$name"
          cp -R "$DBP_BIN" README.md LICENSE-APACHE LICENSE-MIT docs protocols "$name"
          case "$TARGET" in
            *windows*) 7z a "dist/$name.zip" "$name" ;;
            *) tar -czf "dist/$name.tar.gz" "$name" ;;
          esac
          mv editors/vscode/*.vsix dist
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Make a draft release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum -- * > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes -- *
