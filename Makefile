PYTHON ?= python3
BIN := .venv/bin
THEOREMS = $$($(BIN)/python -c 'from matchproof.proofs.ledger import THEOREMS; print(*THEOREMS)')

.PHONY: verify test test-all lean lint compiled

verify: $(BIN)/.installed
	$(BIN)/matchproof verify

test: compiled
	$(BIN)/pytest -n auto --dist worksteal -m "not long and not lean"

test-all: compiled
	$(BIN)/pytest -n auto --dist worksteal -m "not lean"

lean: compiled
	@$(BIN)/python -c 'from matchproof.app.lean_folder import require_lean; require_lean()'
	$(BIN)/matchproof prove $(THEOREMS) examples/leaving.py --lean build/lean
	$(BIN)/pytest -n auto --dist worksteal -m lean tests/proofs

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
