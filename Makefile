# make            run the workflow; ARGS goes to Snakemake, as in `make ARGS=wang_wang_2015`
# make test       lint, check types and imports, and run the tests
# make sweep      hold every SciPy family to the marginals' contract, and try many more random laws
# make mutants    break the library on purpose, and see that the tests notice; ARGS as in --seed 1
# make other-cpu  check that another processor's arithmetic gives the committed results
# make slurm      run the Slurm profile on one-node clusters of its own; needs Debian
# make bench      run the benchmarks beside the peers
# make lock       pin the dependencies of pyproject.toml anew

PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: all test sweep mutants other-cpu slurm bench lock

all: .venv/ready
	$(BIN)/python -m snakemake --cores 8 $(ARGS)

test: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/python tools/lint_workflow.py
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

sweep: .venv/ready
	$(BIN)/python -m pytest --numprocesses 2 -m sweep $(ARGS)

mutants: .venv/ready
	$(BIN)/python tools/mutants.py evidence --guards
	$(BIN)/python tools/mutants.py $(ARGS)

other-cpu: .venv/ready
	OPENBLAS_CORETYPE=Nehalem .ci/rebuild --older-processor

slurm: .venv/ready
	.ci/slurm $(ARGS)

bench: .venv-bench/ready
	for script in benchmarks/bench_*.py; do .venv-bench/bin/python $$script || exit; done

lock: .venv/ready
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make lock" -o requirements.lock

# Without compiled bytecode, every notebook takes many seconds longer to start.
.venv/ready: requirements.lock pyproject.toml
	"$(PYTHON)" -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --compile -r requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	touch $@

# Some peers are under the GPL, so they get an environment of their own.
.venv-bench/ready: requirements.lock pyproject.toml benchmarks/requirements.txt
	"$(PYTHON)" -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --disable-pip-version-check \
		-c requirements.lock -r benchmarks/requirements.txt -e ".[workflow]"
	touch $@
