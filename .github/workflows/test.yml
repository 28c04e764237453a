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
        python: ["3.11", "3.13", "3.14"]
    env:
      GPS_NB_CACHE: ${{ github.workspace }}/build/cache
      GPS_NB_DATA: ${{ github.workspace }}/build/cache
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/cache@v5
        with:
          path: build/cache
          key: samples-${{ hashFiles('gps_nb/_data/samples.tsv') }}
      - run: make demo
      - run: .venv/bin/gps-nb fetch --samples
      - name: All checks, and on Python 3.11 the lowest declared versions too
        if: matrix.python != '3.14'
        run: .ci/run
      - name: The product's tests, but those against pyrtklib, which is not built for Python 3.14
        if: matrix.python == '3.14'
        run: |
          .venv/bin/pip install --quiet --constraint constraints.txt --editable '.[test]'
          .venv/bin/pytest --quiet --numprocesses auto $(.venv/bin/python -m tools.versions tests)
