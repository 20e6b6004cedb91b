# Each target sets up what it needs, in .venv.
PYTHON ?= python3
MINUTES ?= 5
BIN = .venv/bin
KERNEL = $(shell find flight/kernel -name '*.[ch]') flight/kernel/shape.py $(wildcard codegen/*.py)
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

run: .venv/run  ## Fly the paper's benchmark, and write its report
	$(BIN)/unithrust run out-of-plane-chosen --out results/benchmark

test: .venv/dev  ## The tests
	$(BIN)/pytest -n auto --dist worksteal -m 'not slow'

test-slow: .venv/dev  ## The rest: bundles, other boards, killed workers, Basilisk, sanitizers
	$(BIN)/pytest -n auto --dist worksteal -m slow

acceptance: .venv/dev  ## The tests at their full numbers of problems and seeds, with their figures
	UNITHRUST_ACCEPTANCE=1 $(BIN)/pytest -n auto --dist worksteal -rP

reference: .venv/dev  ## The manual's pages of keys, commands, Python and C
	$(BIN)/python -m docs.generate

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

prove: .venv/dev  ## Eva, MISRA, the stack's bound, MC/DC, and a short run of each fuzzer
	$(BIN)/python -m codegen.proof
	$(BIN)/python -m tests.fuzz.mcdc
	$(MAKE) fuzz MINUTES=0.2

fuzz: .venv/fuzz  ## Fuzz each parser, guided by coverage, for so many MINUTES
	$(BIN)/python -m tests.fuzz.guided $(MINUTES)

analysers:  ## Debian's tools for `prove` and `fuzz`
	$(SUDO) apt-get update
	$(SUDO) apt-get install -y --no-install-recommends \
		frama-c-base cppcheck clang-19 llvm-19 libclang-rt-19-dev

bench: .venv/bench  ## Time the kernel beside all its peers
	$(BIN)/unithrust bench

toolchains: .venv/run  ## Debian's cross compilers and emulators, and its Python for ARM
	$(SUDO) apt-get update
	$(SUDO) apt-get install -y --no-install-recommends $$($(BIN)/python -m codegen.boards)
	$(BIN)/python -m codegen.debian_python

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev .venv/bench .venv/fuzz: .venv/%: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch .venv/run $@

.PHONY: run test test-slow acceptance reference lint prove fuzz analysers bench toolchains
