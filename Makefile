# Only Python 3.11 or later is needed; everything else goes into .venv.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN = .venv/Scripts
else
PYTHON ?= python3
BIN = .venv/bin
endif

.PHONY: demo test lint demo-model screenshots

demo: .venv/installed
	$(BIN)/footplate demo

test: .venv/installed-dev
	$(BIN)/pytest -n 2

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

demo-model: .venv/installed
	rm -rf .venv/calibration
	$(BIN)/footplate batch calibration --runs 300 --seed 1 --out .venv/calibration \
		--driver manual --driver partial --driver full
	$(BIN)/footplate risk calibrate .venv/calibration --out databases/bundled/models/demo.toml
	rm -rf .venv/calibration

screenshots: .venv/installed
	$(BIN)/python docs/images/make.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[all,dev]"
	touch $@ .venv/installed
