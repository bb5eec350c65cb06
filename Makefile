PYTHON ?= python3
VENV := $(CURDIR)/.venv
export PATH := $(VENV)/bin:$(PATH)
PAGES := services/gateway/brainloop_gateway/static/.built
WEB_SOURCES := $(shell find services/*/web -type f) vite.config.ts

.PHONY: install run test test-containers test-install lint browser lock

install: .venv/.installed $(PAGES)

run: install
	$(VENV)/bin/brainloop up

# Many tests wait on real time, so there are more workers than two cores would suggest.
test: install browser
	$(VENV)/bin/pytest -n 4 --dist worksteal

# With Podman behind Compose, build with it: Compose's own builder needs a Docker engine.
COMPOSE ?= $(if $(shell command -v docker-compose),docker-compose,docker compose)
BUILD ?= $(if $(findstring podman,$(DOCKER_HOST)),podman build --network host,docker build)
BASE_IMAGE ?= python:3.11-slim

test-containers: .venv/.installed
	$(BUILD) --build-arg BASE_IMAGE=$(BASE_IMAGE) --tag localhost/brainloop .
	COMPOSE="$(COMPOSE)" $(VENV)/bin/pytest tests/deployment/containers.py

test-install: .venv/.installed browser
	$(VENV)/bin/pytest tests/deployment/installing.py

lint: install
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/npm run check

browser: .venv/.installed
	@$(VENV)/bin/python tests/chromium.py

lock: .venv/bin/uv
	$(VENV)/bin/uv pip compile --quiet --universal --all-extras --no-header --no-annotate \
		--python-version 3.11 pyproject.toml -o requirements.lock

.venv/bin/uv:
	$(PYTHON) -m venv .venv
	$(VENV)/bin/python -m pip install --quiet uv

.venv/.installed: pyproject.toml requirements.lock | .venv/bin/uv
	$(VENV)/bin/uv pip install --quiet --compile-bytecode --python $(VENV)/bin/python -r requirements.lock -e .
	touch $@

node_modules/.installed: package.json package-lock.json | .venv/.installed
	$(VENV)/bin/npm ci --no-audit --no-fund
	touch $@

$(PAGES): node_modules/.installed $(WEB_SOURCES)
	$(VENV)/bin/npm run build
	touch $@
