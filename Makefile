PYTHON ?= python3
BIN := .venv/bin

.PHONY: run run-meaning test test-cluster lint

run: .venv/installed
	$(BIN)/opac demo

run-meaning: .venv/installed-meaning
	$(BIN)/opac demo --meaning

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-cluster: .venv/installed-dev
	$(BIN)/pytest --cluster tests/indexer/engine tests/indexer/meaning/test_changes.py tests/opac/search tests/compatibility

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-meaning: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[meaning]'
	touch $@ .venv/installed

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed .venv/installed-meaning
