PYTHON ?= python3
VENV ?= .venv
LOWEST ?= .venv-lowest
PYTEST_ARGS ?= --numprocesses auto --dist loadfile
BIN := $(VENV)/bin
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: run study test test-lowest lint docs lock clean

run: $(VENV)/installed  ## Plan the example case
	$(BIN)/gtep run resources/example --out results/example

study: $(VENV)/installed  ## Run the example sweep
	$(BIN)/snakemake --cores all

# The tests start gtep often, and PYTHONDONTWRITEBYTECODE would have it compiled each time.
test: $(VENV)/installed-dev
	$(BIN)/python -m compileall -q gtep
	$(BIN)/pytest $(PYTEST_ARGS)

# Needs uv. Only gtep's own dependencies are at their floors; the test tools that follow are not.
test-lowest:
	uv venv --quiet --clear --python $(PYTHON) $(LOWEST)
	uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[scip]"
	uv pip install --quiet --python $(LOWEST) --editable ".[test]"
	$(LOWEST)/bin/pytest $(PYTEST_ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed-dev  ## Build the manual into site/. A broken link is an error
	$(BIN)/zensical build --strict --clean

lock:  ## Needs uv
	$(COMPILE) --output-file requirements.lock
	$(COMPILE) --extra dev --constraint requirements.lock --output-file requirements-dev.lock

clean:
	rm -rf $(VENV) $(LOWEST) .snakemake site

$(VENV)/installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("gtep needs Python 3.11 to 3.14, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	@touch $@

$(VENV)/installed-dev: $(VENV)/installed requirements-dev.lock
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.lock
	@touch $@
