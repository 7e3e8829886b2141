# Every target sets up .venv first. `make run ARGS="--port 9000"` passes options on.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest
INSTALLED_FROM := pyproject.toml requirements.txt $(wildcard cgmviz/solver/*.h cgmviz/solver/*/*.c)

# uv installs many times faster than pip, but only pip knows the user's own index settings.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python $(1) || $(BIN)/pip install $(1)

.PHONY: run test lint format docs check-wheel check-git check-oldest check-platforms bench accuracy pictures

run: .venv/.app
	$(BIN)/cgmviz $(ARGS)

test: .venv/.dev
	$(PYTEST) --numprocesses 2 --dist loadfile --durations 15 $(ARGS)

lint: .venv/.dev node_modules/.installed
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	npm run --silent lint

docs: .venv/.dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs

format: .venv/.dev
	$(BIN)/ruff check --fix --exit-zero --quiet .
	$(BIN)/ruff format .

# Each installs into a new environment outside the checkout, and opens every page there.
check-wheel check-git: check-%: .venv/.dev
	$(PYTEST) -m install -k from_$* tests/browser/test_install.py

# Runs the tests with every dependency at its lower bound.
check-oldest: .venv/.tools
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	sed 's/>=/==/; s/,<.*//' requirements.txt > build/oldest/bounds.txt
	$(BIN)/uv pip install --quiet --python build/oldest -c build/oldest/bounds.txt -e '.[dev]'
	OPENBLAS_NUM_THREADS=1 build/oldest/bin/pytest --numprocesses 2 --dist loadfile $(ARGS)

# What an installer picks for each platform must have wheels, so that it needs no compiler.
RESOLVE := MACOSX_DEPLOYMENT_TARGET=14.0 $(BIN)/uv pip compile --quiet --no-header --no-annotate
check-platforms: .venv/.tools
	@mkdir -p build
	@set -e; for platform in aarch64-apple-darwin x86_64-pc-windows-msvc; do \
		for python in 3.11 3.13; do \
			target="--python-platform $$platform --python-version $$python"; \
			$(RESOLVE) $$target requirements.txt > build/picked.txt; \
			$(RESOLVE) $$target --only-binary :all: build/picked.txt > /dev/null; \
			echo "Wheels for $$platform, Python $$python"; \
		done; \
	done
	@# Colab holds pandas at this version.
	echo pandas==2.2.2 | $(RESOLVE) --python-version 3.12 requirements.txt - > /dev/null

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

accuracy: .venv/.dev
	$(BIN)/python -m benchmarks.accuracy $(ARGS)

node_modules/.installed: package.json package-lock.json
	npm ci --silent --ignore-scripts
	@touch $@

# The recordings at the top of the README.
RECORD := $(BIN)/cgmviz render --width 1000 --dark
pictures: .venv/.dev
	$(RECORD) --sample tokyo --pair 6 10 --out docs/tokyo.gif
	$(RECORD) --sample lake --pair 0 8 -m ctmc:q=1 -m displacement --out docs/lake.gif
	$(BIN)/python -m scripts.record_draw

.venv/.tools:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit( \
		"cgmviz needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
	@touch $@

.venv/.app: .venv/.tools $(INSTALLED_FROM)
	$(call install,--editable .)
	@touch $@

.venv/.dev: .venv/.tools $(INSTALLED_FROM)
	$(call install,--editable '.[dev]')
	@touch $@ .venv/.app
