PYTHON ?= python3
BIN := .venv/bin
SOURCE_FOLDERS := $(shell find solver app assets -type d -not -name __pycache__)
LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.15 --no-header --no-annotate --all-extras pyproject.toml
DOWNLOADS := build/test-data
export SLITPORE_TEST_DATA ?= $(abspath $(wildcard $(DOWNLOADS)))

.PHONY: run test quick test-data system-packages lint docs bench load lock

run: .venv/installed
	$(BIN)/slitpore serve

test:
	$(MAKE) -j 2 lint docs system-packages
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

quick: .venv/dev .venv/installed
	$(BIN)/ruff check .
	$(BIN)/pytest -n 2 @tests/quick.txt

test-data:
	$(PYTHON) -m tests.data.download $(DOWNLOADS)

system-packages:
	.ci/system-packages

lint: .venv/dev .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p slitpore
	$(BIN)/lint-imports
	$(BIN)/deno lint
	$(BIN)/deno fmt --check
	$(BIN)/deno check assets/scripts/main.js

# A page that Sphinx has cached would not repeat its warnings, so every build starts afresh.
docs: .venv/dev .venv/installed
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs

bench: .venv/dev .venv/installed
	$(BIN)/python -m benchmarks

load: .venv/dev .venv/installed
	$(BIN)/python -m benchmarks.load

lock: .venv/run
	$(LOCK) -o requirements/run.txt
	$(LOCK) --group dev $(addprefix --no-emit-package ,playwright greenlet pyee) -c requirements/run.txt -o requirements/dev.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

# uv installs in seconds. Where it cannot, as behind a mirror that only pip knows, pip takes a minute or two.
.venv/run .venv/dev: .venv/%: requirements/%.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv && $(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps -r $< \
		|| $(BIN)/python -m pip install --quiet --no-deps -r $<
	touch $@

# A strict editable install links each file, which lets mypy see the package; a new file needs a new link.
.venv/installed: .venv/run pyproject.toml $(SOURCE_FOLDERS)
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --config-settings editable_mode=strict -e .
	touch $@

# Two installers must not write to .venv at once, as they would under `make -j`.
.venv/dev: | .venv/installed
