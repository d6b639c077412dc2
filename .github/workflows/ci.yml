# This workflow has been linted with actionlint, but it has never run.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v6
      - run: cargo xtask test
      - run: cargo xtask test --supernova

  package:
    runs-on: ubuntu-24.04
    container: rust:1-bookworm
    strategy:
      fail-fast: false
      matrix:
        target:
          - x86_64-unknown-linux-gnu
          - aarch64-unknown-linux-gnu
          - x86_64-pc-windows-gnu
          - universal2-apple-darwin
    steps:
      - uses: actions/checkout@v6
      - run: cargo xtask package --target ${{ matrix.target }} --dir archive
      - run: cargo xtask test --target ${{ matrix.target }} --archive archive/*
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: archive/*

  # The archives, as users get them, in each real system's own SuperCollider.
  try:
    needs: package
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { system: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { system: macos-15, target: universal2-apple-darwin }
          - { system: macos-15-intel, target: universal2-apple-darwin }
          - { system: windows-2025, target: x86_64-pc-windows-gnu }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: archive
      # xtask installs what it needs only on Linux.
      - if: runner.os != 'Linux'
        uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - if: runner.os != 'Linux'
        run: python -m pip install h5py netCDF4
      - if: runner.os == 'macOS'
        run: brew install --cask supercollider
      - if: runner.os == 'Windows'
        run: winget install --id SuperCollider.SuperCollider --exact --silent --accept-source-agreements --accept-package-agreements
      - run: cargo xtask test --archive archive/*
        shell: bash

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [test, try]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: archives
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" archives/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
