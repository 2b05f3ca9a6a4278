PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: demo test test-all check study bench bench-compare bench-smoke figures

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

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[dev]'
	touch $@
