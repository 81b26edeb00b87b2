PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test readers bench pictures clean

demo: .venv/.installed
	$(BIN)/centrode build samples/elliptical-gears.toml

test: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -n auto

readers: .venv/.installed
	$(BIN)/pytest -n auto -m readers

pictures: .venv/.installed
	$(BIN)/python -m docs.drawing

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

clean:
	rm -rf .venv .venv-bench out dist
