PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test test-all lint

verify: $(BIN)/.installed
	$(BIN)/matchproof verify

test: $(BIN)/.installed-dev
	$(BIN)/pytest -n auto --dist worksteal -m "not long"

test-all: $(BIN)/.installed-dev
	$(BIN)/pytest -n auto --dist worksteal

lint: $(BIN)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

$(BIN)/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

$(BIN)/.installed-dev: $(BIN)/.installed
	$(BIN)/pip install --quiet --editable '.[dev,peers]'
	touch $@
