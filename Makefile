PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
EXAMPLES ?= 20
SEEDS ?= 200
BENCH ?= peers startup scaling joint staffing transients sweep simulation fitting
BENCH_VENV := .venv-bench

.PHONY: bench demo test test-long figures

demo: $(VENV)/.installed
	$(BIN)/queuecli solve specs/examples/web-server.yaml

# The matrices are small, and BLAS threads only get in the way of parallel tests.
test test-long: export OMP_NUM_THREADS := 1
test test-long: export OPENBLAS_NUM_THREADS := 1
test: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2
	$(BIN)/queuecli check specs

# Many more random models, with the slow distributions and the simulator.
test-long: $(VENV)/.installed-dev
	PROPERTY_EXAMPLES=$(EXAMPLES) ORACLE_SEEDS=$(SEEDS) $(BIN)/pytest -q -n 2

# The figures of the five papers, from specs/papers.
figures: $(VENV)/.installed-dev
	$(BIN)/python scripts/figures.py figures

# Every benchmark runs, and the status says whether all their targets were met.
bench: $(BENCH_VENV)/.installed
	@status=0; for name in $(BENCH); do \
		printf '\n== %s\n' $$name; $(BENCH_VENV)/bin/python benchmarks/$$name.py || status=1; \
	done; exit $$status

# The peers are no dependencies of queuecli, so they get an environment of their own.
$(BENCH_VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(BENCH_VENV)
	$(BENCH_VENV)/bin/pip install --quiet --disable-pip-version-check --editable . \
		'line-solver==3.0.8.*' 'ciw==3.2.*'
	@$(BENCH_VENV)/bin/python -m compileall -q queuecli models
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "queuecli needs Python 3.11 or later: try make PYTHON=python3.11" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q queuecli models
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@$(BIN)/python -m compileall -q queuecli models
	@touch $@ $(VENV)/.installed
