PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py walksat_plugin/_native/build.py walksat_plugin/_version.py \
	$(wildcard csrc/*.h csrc/*/*.[ch])
# The package runs from the checkout. "compat" spares every start an import hook.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--no-compile --config-settings editable_mode=compat --editable
# pip would make bytecode on one core, and for every library's own tests too.
BYTECODE := $(BIN)/python -m compileall -qq -j 0 -x '/tests?/' walksat_plugin $(VENV)/lib || true
# The tests start many processes. NumPy's idle threads would spin in each, and without cached
# bytecode each would compile all that it imports.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -q -n auto \
	--maxprocesses 4 --dist worksteal
C_FILES := $(wildcard csrc/*.h csrc/*/*.[ch] tests/*/*.c)

.PHONY: all demo test test-long lint format docs clean

all: $(VENV)/.package

# Each run starts a new store: the code may have changed since the last.
demo: $(VENV)/.package
	rm -rf build/demo && mkdir -p build/demo
	$(BIN)/walksat bench -k 3,4,5,7 -n 1000,10000 --rho 0.25:1.5:0.25 --instances 8 \
		--time-limit 0.5 --jobs 2 --db build/demo/results.db --html build/demo/report.html

test: $(VENV)/.test
	$(PYTEST) -m "not long and not slow"

test-long: $(VENV)/.test-long
	$(PYTEST) -m "long or slow"

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)

format: $(VENV)/.lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(C_FILES)

# The files of the manual that are made from the code.
docs: $(VENV)/.test
	$(BIN)/python -m tests.support.api_page > docs/api.md
	$(BIN)/python -m tests.support.command_page > docs/commands.md
	$(BIN)/python -m walksat_plugin.integrations.pcs > docs/walksat.pcs

clean:
	rm -rf $(VENV) build dist *.egg-info walksat_plugin/_native/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.package: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) .
	$(BYTECODE)
	touch $@

$(VENV)/.test: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) '.[test]'
	touch $@ $(VENV)/.package

$(VENV)/.test-long: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) '.[test-long]'
	touch $@ $(VENV)/.test $(VENV)/.package

$(VENV)/.lint: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[test-long,lint]'
	touch $@ $(VENV)/.test-long $(VENV)/.test $(VENV)/.package
