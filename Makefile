# Each target sets up what it needs in its own virtual environment.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo newest-pandas test lint stub docs bench wheel
.PRECIOUS: $(VENV)/installed-%

demo: $(VENV)/installed-core
	$(BIN)/lindley-pm compare failures50 --seed 1 --report demo-report.html
	@echo "The report is in demo-report.html"

# lifelines, a peer in the tests, holds pandas below 3 but works with it. CI lifts that once.
newest-pandas: $(VENV)/installed-test
	$(BIN)/python -m pip install --quiet --no-warn-conflicts "pandas>=3"

test: $(VENV)/installed-test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Editors cannot run the list of built-in families, so their classes are written out for them.
stub: $(VENV)/installed-test
	$(BIN)/python -m tests.test_interface

docs: $(VENV)/installed-docs
	$(BIN)/mkdocs build --strict

# Runs the main job from the built wheel, away from the checkout.
wheel: $(VENV)/installed-core
	rm -rf dist
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .
	$(BIN)/python -m zipfile --extract dist/*.whl dist/unpacked
	cd dist/unpacked && $(abspath $(BIN))/python -m lindley_pm compare failures20 \
		--methods quadrature,mle --report report.html > /dev/null
	grep -q "predicts best" dist/unpacked/report.html

bench: $(VENV)/installed-bench
	OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed: set PYTHON=..."; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	touch $@
