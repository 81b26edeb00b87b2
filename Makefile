PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test readers lowest bench pictures clean

demo: .venv/.installed
	$(BIN)/centrode build samples/gear-kit.toml

test: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -n auto

readers: .venv/.installed
	$(BIN)/pytest -n auto -m readers

# The tests, with the oldest version of each dependency that pyproject.toml allows.
lowest: .venv-lowest/.installed
	.venv-lowest/bin/pytest -n auto $(TESTS)

bench: .venv-bench/.installed
	.venv-bench/bin/python -m compileall -q centrode
	.venv-bench/bin/python -m benchmarks.speed
	.venv-bench/bin/python -m benchmarks.synthesis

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

.venv-lowest/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-lowest
	sed -n '/^dependencies/,/^]/s/^ *"\([^>]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[dev]"
	touch $@

clean:
	rm -rf .venv .venv-bench .venv-lowest out dist
