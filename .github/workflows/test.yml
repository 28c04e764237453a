name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    env:
      GPS_NB_CACHE: ${{ github.workspace }}/build/cache
      GPS_NB_DATA: ${{ github.workspace }}/build/cache
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/cache@v4
        with:
          path: build/cache
          key: samples-${{ hashFiles('gps_nb/_data/samples.tsv') }}
      - run: make demo
      - run: .venv/bin/gps-nb fetch --samples
      - run: .ci/run
