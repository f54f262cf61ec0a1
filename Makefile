# Each target sets up .venv and then runs one command. CORES and ARGS go to Snakemake: make ARGS="--dry-run".
# Where a target has a --config of its own, give further keys bare: make paper ARGS="studies=wiegele".
PYTHON ?= python3
CORES ?= all
ARGS ?=

export PATH := $(CURDIR)/.venv/bin:$(PATH)
READY := .venv/.ready
SNAKEMAKE := .venv/bin/snakemake --cores $(CORES)

.PHONY: quick paper library field infeasibility speed measure test lint published publish figures lock venv

quick: $(READY)
	$(SNAKEMAKE) $(ARGS)

paper: $(READY)
	$(SNAKEMAKE) --config scale=paper $(ARGS)

library: $(READY)
	.venv/bin/sdpbench fetch sdplib
	$(SNAKEMAKE) --config scale=paper studies=library $(ARGS)

field: $(READY)
	.venv/bin/sdpbench fetch field
	$(SNAKEMAKE) --config scale=paper studies=field $(ARGS)

infeasibility: $(READY)
	.venv/bin/sdpbench fetch liu-pataki
	$(SNAKEMAKE) --config scale=paper studies=infeasibility $(ARGS)

speed: $(READY)
	$(SNAKEMAKE) --config scale=paper studies=speed exclusive=true results=results/speed reports=reports/speed $(ARGS)

# Every study under the conditions of the published run. To take a part: make measure ARGS="--config studies=field".
measure: $(READY)
	$(SNAKEMAKE) --configfile config/published.yaml $(ARGS)

test: $(READY)
	.venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(READY)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy sdpbench solvers generators

# The report of each folder of stored tables, from those alone.
published: $(READY)
	for tables in $(dir $(shell find results/published -name manifest.json | sort)); do \
		.venv/bin/sdpbench report $$tables reports/$${tables#results/} || exit; \
	done

# Make the tables of `make measure`, or of `make paper` and `make speed`, the published ones.
publish: $(READY)
	scripts/publish-results $(ARGS) $(dir $(wildcard results/manifest.json results/speed/manifest.json))
	scripts/published-figures --write

# Recompute the figures of README.md and docs/results.md from the published tables. It fails if the text differs.
figures: $(READY)
	scripts/published-figures

lock:
	$(PYTHON) -m venv --clear .venv
	.venv/bin/pip install --upgrade --editable ".[dev,slurm]"
	head -n 1 requirements.lock > requirements.new
	.venv/bin/pip freeze --all --exclude-editable --exclude pip >> requirements.new
	mv requirements.new requirements.lock

venv: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sdpbench needs Python 3.11 or later: make PYTHON=python3.12")'
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --requirement requirements.lock
	.venv/bin/pip install --quiet --no-deps --no-build-isolation --editable .
	.venv/bin/python -m compileall -q sdpbench solvers generators
	touch $@
