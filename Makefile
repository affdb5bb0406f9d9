# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin
# A strict editable install links each file into one tree under build/, where editors and checkers find the package.
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --config-settings editable_mode=strict
SOURCE_FOLDERS := $(shell find app examples loaders reports sql -type d -not -name __pycache__)

.PHONY: demo test test-slow test-spark test-windows lint bench docs

demo: build/linked
	$(BIN)/frtb demo

test: .venv/has-test build/linked
	$(BIN)/pytest -q -n auto --dist loadfile

test-slow: .venv/has-test build/linked
	$(BIN)/pytest -q -n auto -m 'slow and not spark'

test-spark: .venv/has-test .venv/has-spark build/linked
	$(BIN)/pytest -q -m spark

test-windows:
	.ci/test-windows $(ARGS)

lint: .venv/has-lint build/linked
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/python .ci/check_types.py
	rm -rf build/sql && $(BIN)/python tests/rendered_sql.py build/sql
	$(BIN)/sqlfluff lint --processes 0 build/sql

bench: .venv/has-test build/linked
	$(BIN)/python -m benchmarks $(ARGS)

docs: build/linked
	for script in docs/write_*.py; do $(BIN)/python $$script || exit 1; done

.venv/has-frtb: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("frtb-sql needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@ build/linked

# A file that is added or removed changes its folder, and the links are made again.
build/linked: $(SOURCE_FOLDERS) | .venv/has-frtb
	$(INSTALL) --no-deps -e .
	touch $@

.venv/has-%: .venv/has-frtb
	$(INSTALL) -e '.[$*]'
	touch $@ build/linked
