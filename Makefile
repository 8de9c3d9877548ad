# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-long lint gallery clean

demo: .venv/installed
	$(BIN)/boltzc examples/binary_trees.grammar -o sampler.py
	$(BIN)/python -I -S sampler.py --size 7 --count 3 --seed 1

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto

test-long: .venv/installed-dev
	BOLTZC_EXAMPLES=$${BOLTZC_EXAMPLES:-1000} $(BIN)/python -m pytest -q tests/test_random_specifications.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

gallery: .venv/installed
	$(BIN)/python docs/gallery/draw.py
	$(BIN)/python examples/tetrominoes.py -o docs/gallery/tetrominoes.svg

clean:
	rm -rf .venv build dist boltzc.egg-info sampler.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/installed
