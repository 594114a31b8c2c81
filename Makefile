PYTHON ?= python3
CONFIG ?= configs/quickstart.yaml
BIN := .venv/bin
LOWEST_PYTHON ?= $(PYTHON)
INSTALL := -m pip install --quiet --disable-pip-version-check

.PHONY: run test lint test-package test-lowest test-node2vec bench reference

# Another experiment: make run CONFIG=configs/wiki_wc.yaml
run: .venv/.installed
	$(BIN)/im run $(CONFIG)

# Tests start many processes, and some machines tell Python to keep no bytecode.
test: .venv/.installed-dev
	$(BIN)/python -m compileall -q im_cli
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The wheel and the last commit, each installed in a clean environment outside the checkout.
test-package: .venv/.installed-dev
	bash .ci/package $(BIN)/python

# The lowest version of every dependency that pyproject.toml allows, and the readers' tests on those.
test-lowest:
	bash .ci/lowest $(LOWEST_PYTHON)

# The node2vec package needs NumPy 1, and so an environment and kernels of its own.
test-node2vec: .venv-node2vec/.installed
	IM_REQUIRE_NODE2VEC=1 NUMBA_CACHE_DIR="$(CURDIR)/.venv-node2vec/kernels" \
		.venv-node2vec/bin/python -m pytest -q tests/graph/test_embeddings.py

# Beside CyNetDiff and PyNetIM. The first time, PyNetIM may take minutes to build.
bench: .venv/.installed-peers
	$(BIN)/python benchmarks/peers.py

reference: .venv/.installed
	$(BIN)/python -m im_cli.cli.reference > docs/reference.md

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "im needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; this takes a minute or two."
	$(BIN)/python $(INSTALL) -c constraints.txt -e .
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python $(INSTALL) -c constraints.txt -e '.[$*]'
	@touch $@ .venv/.installed

.venv-node2vec/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-node2vec
	.venv-node2vec/bin/python $(INSTALL) --no-compile -e '.[node2vec]' pytest
	@touch $@
