SYSTEM_PYTHON ?= python3
VENV ?= .venv
DATA ?= $(or $(SPEEDREAD_DATA),../shared/data)
BIN := $(VENV)/bin
PYTHON := $(BIN)/python
ENV := $(VENV)/.built
COMPILED := $(shell find speedread -name '*.pyx' -o -name '*.px[di]' -o -name '*.[ch]')
INSTALL := $(PYTHON) -m pip install --quiet --disable-pip-version-check --no-compile
LOCK := $(BIN)/uv pip compile --quiet --universal --generate-hashes --python-version 3.11 \
	--custom-compile-command 'make lock' pyproject.toml

.PHONY: help env test lint models lock package-test sanitize

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 16

env: $(ENV) ## Make the environment in .venv, and build the package in place

$(VENV)/.installed: requirements.lock
	@$(SYSTEM_PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit( \
		"SpeedRead needs Python 3.11 or later: name one, as in make SYSTEM_PYTHON=python3.12")'
	test -x $(PYTHON) || $(SYSTEM_PYTHON) -m venv $(VENV)
	$(INSTALL) --require-hashes --requirement requirements.lock
	touch $@

$(ENV): $(VENV)/.installed pyproject.toml setup.py $(COMPILED)
	@echo "Compiling; this takes a minute or two."
	$(INSTALL) --no-deps --no-build-isolation --editable .
	touch $@

$(VENV)/.extras: $(VENV)/.installed .ci/extras.lock
	$(BIN)/uv pip install --quiet --native-tls --python $(PYTHON) --require-hashes -r .ci/extras.lock
	touch $@

# More processes than cores, since the tests with a broker mostly wait.
test: $(ENV) ## Run the tests
	SPEEDREAD_DATA=$(DATA) $(PYTHON) -m pytest --numprocesses 6 --dist loadfile --no-loadscope-reorder

lint: $(ENV) $(VENV)/.extras ## Run ruff on everything, mypy on the source, and check the layers
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

package-test: $(ENV) ## Install from the sdist and from git, and run each outside the checkout
	$(PYTHON) -m pytest tests/package_check.py

sanitize: $(ENV) ## Test and fuzz the compiled code under AddressSanitizer
	PYTHON=$(abspath $(PYTHON)) tests/fuzz/run

# LANGUAGES is the first release's name for MODELS.
models: $(ENV) $(VENV)/.extras ## Train the bundled models from DATA, and with TEACHERS=1 their teachers
	$(PYTHON) -m recipes --data $(DATA) $(if $(TEACHERS),--teachers) $(or $(MODELS),$(LANGUAGES))

lock: $(VENV)/.installed ## Resolve the lock files again
	$(LOCK) --group dev --extra kafka -o requirements.lock
	$(LOCK) --constraints requirements.lock --extra kafka --extra careful -o deploy/requirements.lock
	$(LOCK) --constraints requirements.lock --all-extras -o .ci/extras.lock

include $(wildcard deploy/*.mk benchmarks/*.mk recipes/*.mk)
