PYTHON ?= python3
PORT ?= 8050
BIN := .venv/bin

.PHONY: run test lowest bench figures axe browser

run: .venv/installed
	$(BIN)/trendtube serve --port $(PORT)

test: browser
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2 --dist worksteal

# The oldest versions that pyproject.toml allows, in an environment of their own.
lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	$(PYTHON) tests/lowest.py > .venv/lowest/pins.txt
	.venv/lowest/bin/pip install --quiet --disable-pip-version-check -r .venv/lowest/pins.txt -e .
	.venv/lowest/bin/python -m tests.browser.chromium
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/lowest/kernels .venv/lowest/bin/pytest -q -n 2 --dist worksteal $(ONLY)

bench: browser
	$(BIN)/python -m benchmarks $(ONLY)

figures: browser
	$(BIN)/python -m benchmarks.illustrate

axe: browser
	npm install --silent --no-save --no-package-lock --prefix .venv axe-core@4.14.1
	$(BIN)/pytest -q -n 2 tests/browser/audit_accessibility.py

browser: .venv/installed-for-tests
	$(BIN)/python -m tests.browser.chromium

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) trendtube/platforms.py
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	touch $@

.venv/installed-for-tests: .venv/installed tests/requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt -r tests/requirements.txt
	touch $@
