# Every target sets up .venv first. `make run ARGS="--port 9000"` passes options on.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest

# uv installs many times faster than pip, but only pip knows the user's own index settings.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python $(1) || $(BIN)/pip install $(1)

.PHONY: run test lint format check-wheel check-git check-oldest bench accuracy

run: .venv/.app
	$(BIN)/cgmviz $(ARGS)

test: .venv/.dev
	$(PYTEST) --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/lint-imports
	$(BIN)/mypy

format: .venv/.dev
	$(BIN)/ruff check --fix --exit-zero --quiet .
	$(BIN)/ruff format .

# Each installs into a new environment outside the checkout, and opens every page there.
check-wheel check-git: check-%: .venv/.dev
	$(PYTEST) -m install -k from_$* tests/browser/test_install.py

# Runs the tests with every dependency at its lower bound.
check-oldest: .venv/.tools
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	sed 's/>=/==/' requirements.txt > build/oldest/bounds.txt
	$(BIN)/uv pip install --quiet --python build/oldest -c build/oldest/bounds.txt -e '.[dev]'
	OPENBLAS_NUM_THREADS=1 build/oldest/bin/pytest --numprocesses 2 --dist loadfile $(ARGS)

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

accuracy: .venv/.dev
	$(BIN)/python -m benchmarks.accuracy $(ARGS)

.venv/.tools:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit( \
		"cgmviz needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
	@touch $@

.venv/.app: .venv/.tools pyproject.toml requirements.txt
	$(call install,--editable .)
	@touch $@

.venv/.dev: .venv/.tools pyproject.toml requirements.txt
	$(call install,--editable '.[dev]')
	@touch $@ .venv/.app
