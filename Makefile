PYTHON ?= python3
PROFILE ?= quick
BIN := .venv/bin

.PHONY: install test book lint test-site lock clean

install: .venv/installed

.venv/installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode \
		--require-hashes -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation -e .
	touch $@

test: install
	$(BIN)/pytest -n 2

book: install
	$(BIN)/meanrev book --profile $(PROFILE) $(BOOK_OPTIONS)

# ruff does not read MyST, so the pages are checked as notebooks.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m meanrev.publish.lint book/*.md
	$(BIN)/mypy

test-site: install
	$(BIN)/pytest -n 2 -m site

lock: install
	$(BIN)/uv pip compile --quiet --universal --generate-hashes --no-header --no-annotate \
		--python-version 3.11 --extra dev pyproject.toml -o requirements.lock

clean:
	rm -rf _build dist .mypy_cache .pytest_cache .ruff_cache
