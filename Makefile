# Each target sets up what it needs in .venv.
PYTHON ?= python3
CONDA ?= micromamba
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# Hundreds of tests start the compiler anew, and each would compile its source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long test-bias test-grammars test-schemas test-parse antlr lint gallery clean

demo: .venv/installed
	$(BIN)/boltzc examples/binary_trees.grammar -o sampler.py
	$(BIN)/python -I -S sampler.py --size 7 --count 3 --seed 1

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto --dist loadfile -m "not long" $(ARGS)

test-long: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto -m long
	BOLTZC_EXAMPLES=$${BOLTZC_EXAMPLES:-1000} $(BIN)/python -m pytest -q tests/test_random_specifications.py tests/text/test_random_lexers.py tests/having/test_uniformity.py::test_random_specifications

test-bias: .venv/installed-dev
	BOLTZC_DRAWS=20000 $(BIN)/python -m pytest -q -n auto tests/runtime/test_uniformity.py tests/runtime/test_peeling.py tests/runtime/test_collections.py tests/tails/test_uniformity.py tests/tails/test_distinct.py

# ARGS chooses grammars and limits: make test-grammars ARGS=--help
test-grammars: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.grammars.sweep $(ARGS)

# ARGS chooses schemas: make test-schemas ARGS=--help
test-schemas: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.schemas.sweep $(ARGS)

# ARGS chooses grammars and schemas: make test-parse ARGS=--help
test-parse: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.grammars.round_trip $(ARGS)

# The judge of test-grammars, and of a few tests that skip without it.
antlr: build/antlr/lib/antlr4.jar

build/antlr/lib/antlr4.jar:
	$(CONDA) create -q -y -p "$(CURDIR)/build/antlr" -c conda-forge --no-deps antlr=4.13.2

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYRIGHT_PYTHON_IGNORE_WARNINGS=1 $(BIN)/python -m pyright --pythonpath $(BIN)/python templates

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
