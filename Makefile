PYTHON ?= python3
SCENARIO ?= paper-3x5
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt
UV := $(BIN)/uv pip install --quiet --system-certs --python $(BIN)/python -c constraints.txt
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno --quiet

.PHONY: run test test-slow test-compose lint docs

run: .venv/base
	$(BIN)/smilenet run $(SCENARIO)

test: .venv/test
	$(PYTEST) -m 'not slow'

test-slow: .venv/test
	$(PYTEST) -m slow

test-compose: .venv/test-compose
	$(BIN)/pytest tests/compose

lint: .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(DENO) lint smilenet/page/web
	$(DENO) fmt --check smilenet/page/web/*.js
	$(DENO) check smilenet/page/web/main.js

docs: .venv/base
	$(BIN)/python docs/generate.py

.venv/base: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("smilenet needs Python 3.11+: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	@# uv installs in seconds, but would ignore an index that pip has been told to use.
	@echo installing smilenet into .venv
	@{ ! $(BIN)/pip config list | grep -q index && $(PIP) uv && $(UV) -e .; } || $(PIP) --no-compile -e .
	$(BIN)/python -m smilenet.warm_up
	touch $@

.venv/test .venv/test-compose .venv/lint: .venv/base
	$(PIP) -e '.[$(@F)]'
	$(if $(filter test,$(@F)),$(BIN)/python -m smilenet.warm_up kernels)
	touch $@
