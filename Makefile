# The system's own Python comes first, if it can make a venv. It is an optimised build, which others often are not.
SYSTEM_PYTHON := /usr/bin/python3.11
PYTHON ?= $(shell $(SYSTEM_PYTHON) -c "import ensurepip" 2>/dev/null && echo $(SYSTEM_PYTHON) \
	|| command -v python3.11 || command -v python3)
BIN := .venv/bin
PORT ?= 8000
DEMO_HOME ?= $(CURDIR)/.home/demo

.PHONY: demo test check translations benchmarks

demo: .venv/runtime
	KASERISK_HOME="$(DEMO_HOME)" $(BIN)/python manage.py demo --port $(PORT)

test: .venv/development
	$(BIN)/pytest -n auto --dist loadgroup --no-loadscope-reorder $(ARGS)

check: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings
	$(BIN)/python -m tools.translations check

translations: .venv/development
	$(BIN)/python -m tools.translations update

benchmarks: .venv/development
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/development: requirements-dev.txt .venv/runtime
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@
