PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PEERS := .venv/.peers

.PHONY: demo test test-all check check-wheel docs study performance publish bench bench-compare machine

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

docs: $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[docs]'
	$(BIN)/sphinx-build -q -W --keep-going docs build/docs
	@echo "The manual and the API reference: build/docs/index.html"

# One worker for timings, so that no trial runs beside another.
study: $(PEERS)
	$(BIN)/charlab run study-timing --redo outdated --out runs/study --workers 1
	$(BIN)/charlab run study-failures --redo outdated --out runs/study
	$(BIN)/charlab run calibration --redo outdated --out runs/calibration

performance: $(PEERS)
	$(BIN)/charlab run performance --redo outdated --workers 1
	$(BIN)/python experiments/million.py > runs/performance/million.json

# Replaces the published results with those of study, performance and bench.
publish: $(INSTALLED)
	$(BIN)/python experiments/benchmark_table.py > runs/performance/benchmarks.csv
	$(BIN)/charlab publish runs/study results
	$(BIN)/charlab publish runs/calibration results/calibration
	$(BIN)/charlab publish runs/performance results/performance
	cp runs/performance/million.json runs/performance/benchmarks.csv results/performance
	$(BIN)/python experiments/performance_page.py > runs/performance.md
	cp runs/performance.md docs/performance.md

bench: machine
	$(BIN)/asv run --show-stderr $(ASV) 'HEAD^!'
	$(BIN)/asv publish

BASE ?= HEAD~1
bench-compare: machine
	$(BIN)/asv continuous --show-stderr --factor 1.2 $(ASV) $(BASE) HEAD

machine: $(INSTALLED)
	$(BIN)/asv machine --yes

$(PEERS): $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[peers]'
	touch $@

# Bytecode is compiled on all cores, which pip does not do. Without it every worker would start slowly.
$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -e '.[dev]'
	-$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib
	touch $@

