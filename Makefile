PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test build lint clean

run: build
	$(BIN)/ufo-ide --sample rosenbrock

test: build
	$(BIN)/pytest -q -n auto

# ONLY=dense limits the build to one folder of solvers_cy.
build: .venv/installed
	UFO_ONLY=$(ONLY) $(BIN)/python setup.py --quiet build_ext --inplace

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'pip>=25.1'
	$(BIN)/pip install --quiet --group dev
	$(BIN)/pip install --quiet --no-build-isolation --editable .
	touch $@

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint solvers_cy
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf build dist
	find solvers_cy \( -name '*.c' -o -name '*.so' \) -delete
