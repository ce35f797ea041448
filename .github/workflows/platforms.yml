name: platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  run:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: scripts/test
      - if: ${{ !cancelled() }}
        run: scripts/bench --quick --out results/local/${{ matrix.runner }} | tee -a "$GITHUB_STEP_SUMMARY"
        shell: bash
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.runner }}
          path: results/local/${{ matrix.runner }}

  compare:
    needs: run
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with:
          path: folders
      - run: scripts/bench compare folders/* --out comparison.csv >comparison.md
      - uses: actions/upload-artifact@v7
        with:
          name: comparison
          path: comparison.*
