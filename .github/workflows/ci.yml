name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]  # No Intel Mac: Numba has no wheel for it.
        python: ["3.11", "3.14"]  # The oldest and the newest allowed: tsam excludes 3.15.
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements-dev.lock
      - name: Install CBC, GLPK and MPICH, whose tests skip elsewhere
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install --yes coinor-cbc glpk-utils mpich
      - run: python -m pip install --requirement requirements-dev.lock
      - run: python -m pip install --no-deps --editable .
      - run: python -m pytest --numprocesses auto --dist loadfile -ra --thorough

  lowest:
    name: lowest versions
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      - run: make test-lowest PYTEST_ARGS="--numprocesses auto --dist loadfile -ra"

  conda:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - run: $CONDA/bin/conda env create --file environment.yml
      - run: $CONDA/bin/conda run --name gtep gtep run resources/example --out results/example

  lint-and-docs:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements-dev.lock
      - run: make lint docs
      - uses: actions/upload-artifact@v6
        with:
          name: manual
          path: site
