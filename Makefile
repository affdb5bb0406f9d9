# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-spark lint bench docs

demo: .venv/has-frtb
	$(BIN)/frtb demo

test: .venv/has-test
	$(BIN)/pytest -q -n auto --dist loadfile

test-spark: .venv/has-test .venv/has-spark
	$(BIN)/pytest -q -m spark

# mypy does not follow setuptools' package-dir, so it checks a copy laid out as the installed package.
lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R app build/typed/frtb && cp -R examples loaders reports sql build/typed/frtb/ && cp -R benchmarks build/typed/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p frtb -p benchmarks
	rm -rf build/sql && $(BIN)/python tests/rendered_sql.py build/sql
	$(BIN)/sqlfluff lint --processes 0 build/sql

bench: .venv/has-test
	$(BIN)/python -m benchmarks $(ARGS)

docs: .venv/has-frtb
	$(BIN)/python docs/write_views.py

.venv/has-frtb: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("frtb-sql needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/has-%: .venv/has-frtb
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[$*]'
	touch $@
