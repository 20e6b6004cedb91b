# Each target sets up what it needs, in .venv.
PYTHON ?= python3
MINUTES ?= 10
BIN = .venv/bin
KERNEL = $(wildcard flight/kernel/src/* flight/kernel/shape.py codegen/*.py)
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

run: .venv/run  ## Fly the paper's benchmark, and write its report
	$(BIN)/unithrust run out-of-plane --out results/out-of-plane

test: .venv/dev  ## The tests
	$(BIN)/pytest -n auto --dist worksteal

acceptance: .venv/dev  ## The tests at their full numbers of problems and seeds, with their figures
	UNITHRUST_ACCEPTANCE=1 $(BIN)/pytest -n auto --dist worksteal -rP

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

fuzz: .venv/dev  ## Fuzz the kernel and the target's parser for so many MINUTES
	$(BIN)/python -m tests.fuzz.fuzzer $(MINUTES)

bench: .venv/bench  ## Time the kernel beside all its peers
	$(BIN)/unithrust bench

toolchains: .venv/run  ## Debian's cross compilers and emulators
	$(SUDO) apt-get update
	$(SUDO) apt-get install -y --no-install-recommends $$($(BIN)/python -m codegen.boards)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev .venv/bench: .venv/%: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch .venv/run $@

.PHONY: run test acceptance lint fuzz bench toolchains
