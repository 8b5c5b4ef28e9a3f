# Each target makes .venv and installs what it needs.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test check docs bench

demo: .venv/with-core
	$(BIN)/fireclause run data/examples/aluminium-column.toml -o demo.html
	@echo "The report is in demo.html."

test: .venv/with-test
	$(BIN)/python -m pytest -n auto --dist worksteal -rs

check: .venv/with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy engine

docs: .venv/with-docs
	$(BIN)/sphinx-build -W --keep-going -j auto -q docs docs/_build
	@echo "The manual is in docs/_build/index.html."

bench: .venv/with-bench
	$(BIN)/python tests/benchmarks/run.py $(ONLY)

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.PRECIOUS: .venv/with-%
.venv/with-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	touch $@
