SYSTEM_PYTHON ?= python3
VENV ?= .venv
DATA ?= $(or $(SPEEDREAD_DATA),../shared/data)
BIN := $(VENV)/bin
PYTHON := $(BIN)/python
ENV := $(VENV)/.built

.PHONY: help
help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 20

include $(wildcard deploy/*.mk benchmarks/*.mk speedread/*/*.mk)
