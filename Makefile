PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: demo test test-all check check-wheel study performance bench bench-compare machine

demo: $(INSTALLED)
	$(BIN)/charlab run quick

test: $(INSTALLED)
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

test-all: $(INSTALLED)
	$(BIN)/pytest -q -n 2 --dist worksteal

check: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Outside the checkout, on the libraries of .venv.
check-wheel: $(INSTALLED)
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --target "$$scratch/site" . && \
	cd "$$scratch" && PYTHONPATH=site "$(CURDIR)/$(BIN)/python" "$(CURDIR)/tests/installed.py"

# One worker for timings, so that no trial runs beside another.
study: $(INSTALLED)
	$(BIN)/charlab run study-timing --out runs/study --workers 1
	$(BIN)/charlab run study-failures --out runs/study
	$(BIN)/charlab run calibration --out runs/calibration

performance: $(INSTALLED)
	$(BIN)/charlab run performance --workers 1

bench: machine
	$(BIN)/asv run --show-stderr $(ASV) 'HEAD^!'
	$(BIN)/asv publish

BASE ?= HEAD~1
bench-compare: machine
	$(BIN)/asv continuous --show-stderr --factor 1.2 $(ASV) $(BASE) HEAD

machine: $(INSTALLED)
	$(BIN)/asv machine --yes

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -e '.[dev]'
	touch $@

