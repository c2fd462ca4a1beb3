# Builds the downloads on each system, self-tests them there, and attaches them to a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest image on offer, since the program needs the C library it was built with or a later one.
          - { runner: ubuntu-22.04, system: linux, test: xvfb-run -a dist/tbgui/tbgui self-test }
          - { runner: windows-latest, system: windows, test: dist/tbgui/tbgui.exe self-test }
          - { runner: macos-latest, system: macos, test: dist/tbgui/tbgui self-test }
    runs-on: ${{ matrix.runner }}
    env:
      TBGUI_INSTALL_LIBRARIES: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: matrix.system == 'windows'
        run: choco install nsis --yes
      - run: python dev.py release ${{ matrix.system }}
      - run: ${{ matrix.test }}
        shell: bash
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist/release/*

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: downloads
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" downloads/* --draft --repo "$GITHUB_REPOSITORY" --notes "The files are unsigned."
        env:
          GH_TOKEN: ${{ github.token }}
