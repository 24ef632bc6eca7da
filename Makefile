PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml $(wildcard indexer/compiled/*.pyx indexer/compiled/*.pxi)

.PHONY: run run-meaning test test-cluster lint

run: .venv/installed
	$(BIN)/opac demo

run-meaning: .venv/installed-meaning
	$(BIN)/opac demo --meaning

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 3 --dist loadfile

test-cluster: .venv/installed-dev
	$(BIN)/pytest --cluster tests/indexer/engine tests/indexer/meaning/test_changes.py tests/indexer/generations/changes/test_contents.py::test_a_table_changes_only_its_record_and_leaves_no_trace tests/opac/search tests/compatibility

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-meaning: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[meaning]'
	touch $@ .venv/installed

.venv/installed-dev: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed .venv/installed-meaning
