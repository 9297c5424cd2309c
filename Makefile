PYTHON ?= python3
BIN := .venv/bin
export PATH := $(PATH):$(CURDIR)/$(BIN)
SOLVER_TESTS := core optimality derivatives dense constrained sparse_methods dynamics search algebraic \
	fitting highs integers tables inputs/algebraic api test_samples.py

.PHONY: run test build wheel lint test-checked test-install test-lower-bounds benchmarks clean

run: build
	$(BIN)/ufo-ide --sample rosenbrock

test: build
	$(BIN)/pytest -q -n auto --dist worksteal

build: .venv/installed
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/python -m compileall -q solvers solvers_cy ufo_ide

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'pip>=25.1'
	$(BIN)/pip install --quiet --group dev
	$(BIN)/pip install --quiet --no-build-isolation --editable .
	touch $@

# From a source distribution, so that nothing of the checkout's own build gets in. auditwheel checks
# that the wheel needs only the system's basic libraries, and gives it its manylinux tag.
wheel: .venv/installed
	rm -rf dist build/plain
	$(BIN)/python -m build --outdir build/plain
	$(BIN)/auditwheel repair --patcher none --wheel-dir dist build/plain/*.whl
	mv build/plain/*.tar.gz dist/

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint solvers_cy
	$(BIN)/mypy
	$(BIN)/lint-imports

# A copy of the tree is built with bounds checks and AddressSanitizer, beside the ordinary build.
# The reader of workbooks limits its address space, which leaves the sanitizer no room.
test-checked: .venv/installed
	rm -rf build/checked && mkdir -p build/checked
	git ls-files | tar -cf - -T - | tar -xf - -C build/checked
	cd build/checked && UFO_CHECKED=1 ../../$(BIN)/python setup.py --quiet build_ext --inplace
	cd build/checked && PYTHONPATH=$$PWD ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
		../../$(BIN)/pytest -q -n auto $(addprefix tests/,$(SOLVER_TESTS)) \
		--deselect tests/tables/test_sources.py

test-install: .venv/installed
	.ci/test-install

test-lower-bounds: .venv/installed
	.ci/test-lower-bounds

benchmarks: build
	$(BIN)/pip install --quiet --group benchmarks
	$(BIN)/python benchmarks/run.py --write

clean:
	rm -rf build dist
	find solvers_cy -name '*.so' -delete
