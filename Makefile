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

bench: .venv-bench/.installed
	.venv-bench/bin/python -m compileall -q centrode
	.venv-bench/bin/python -m benchmarks.speed

pictures: .venv/.installed
	$(BIN)/python -m docs.drawing

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

# The peers get an environment of their own, so that nothing else can come to depend on them.
.venv-bench/.installed: pyproject.toml constraints.txt benchmarks/peers.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet --constraint constraints.txt --requirement benchmarks/peers.txt --editable .
	touch $@

clean:
	rm -rf .venv .venv-bench out dist
