# Each target sets up .venv on first use. `make PYTHON=python3.13 ...` chooses the interpreter.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
PIP := -m pip install --quiet --disable-pip-version-check
INSTALL := $(BIN)/python $(PIP) --constraint constraints.txt
PYTEST := -m pytest --quiet --numprocesses auto --dist worksteal
TESTING := GPS_NB_OFFLINE=1 OPENBLAS_NUM_THREADS=1 # each core has a worker already
REQUIREMENTS := settings.ini pyproject.toml constraints.txt
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test test-lowest lab book bench faults sync export lint

demo: .venv/has-base
	$(BIN)/gps-nb example --plot g21.png

test: .venv/has-all
	$(TESTING) $(BIN)/python $(PYTEST)

# The product's tests, on the lowest versions that settings.ini allows. Those need Python 3.11.
TESTS = $$($(LOWEST)/bin/python -m tools.versions tests)
test-lowest: $(LOWEST)/has-all
	$(TESTING) $(LOWEST)/bin/python $(PYTEST) $(TESTS)

lab: .venv/has-all
	$(BIN)/jupyter lab --notebook-dir nbs nbs/book/00_overview.ipynb

book: .venv/has-all
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir tools/site --doctree-dir build/doctrees nbs build/site
	@echo "Open build/site/index.html"

bench: .venv/has-all
	$(BIN)/python -m tools.bench

# Plants faults in a copy of the package, to see how many the tests catch. Try FAULTS=--help.
faults: .venv/has-all
	$(BIN)/python -m tools.plant_faults $(FAULTS)

# After an edit. NB names the notebooks to run again; the default is all of them.
sync: .venv/has-all
	$(BIN)/python -m tools.sync $(NB)

export: .venv/has-all
	$(BIN)/python -m tools.export

lint: .venv/has-all
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gps_nb needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-base: $(REQUIREMENTS) | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/has-all: $(REQUIREMENTS) | $(BIN)/python
	$(INSTALL) --editable '.[lab,docs,dev]'
	@touch $@ .venv/has-base

$(LOWEST)/has-all: $(REQUIREMENTS) tools/versions.py
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11) and "the lowest versions need Python 3.11: try make PYTHON=python3.11")'
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m tools.versions lowest > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python $(PIP) --constraint $(LOWEST)/pins.txt --editable '.[test]'
	@touch $@
