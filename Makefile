# Each target sets up .venv on first use. `make PYTHON=python3.13 ...` chooses the interpreter.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
REQUIREMENTS := settings.ini pyproject.toml constraints.txt
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lab book bench faults sync export lint

demo: .venv/has-base
	$(BIN)/gps-nb example --plot g21.png

test: .venv/has-all
	GPS_NB_OFFLINE=1 $(BIN)/pytest --quiet --numprocesses auto --dist worksteal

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
