PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check
CONFIG ?= configs/quickstart.yaml

ifneq ($(wildcard ../shared/datasets),)
export IM_DATA_DIR ?= $(abspath ../shared/datasets)
endif

.PHONY: run test lint

run: .venv/.installed  ## Run an experiment: make run CONFIG=configs/wiki_wc.yaml
	$(BIN)/im run $(CONFIG)

test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "im needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; this takes a minute or two."
	$(BIN)/python $(PIP_INSTALL) -c constraints.txt -e .
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python $(PIP_INSTALL) -c constraints.txt -e '.[$*]'
	@touch $@ .venv/.installed
