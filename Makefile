PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test test-all lint compiled

verify: $(BIN)/.installed
	$(BIN)/matchproof verify

test: compiled
	$(BIN)/pytest -n auto --dist worksteal -m "not long"

test-all: compiled
	$(BIN)/pytest -n auto --dist worksteal

lint: $(BIN)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

# The tests start many processes. Under PYTHONDONTWRITEBYTECODE, each would compile the package again.
compiled: $(BIN)/.installed-dev
	$(BIN)/python -m compileall -q -x '^\./(\.|tests|examples|bench|docs)' .

$(BIN)/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

$(BIN)/.installed-dev: $(BIN)/.installed
	$(BIN)/pip install --quiet --editable '.[dev,peers]'
	touch $@
