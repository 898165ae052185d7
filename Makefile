PYTHON ?= python3
PORT ?= 8000
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
KERNEL_SOURCES := $(shell find kernels -name '*.pyx' -o -name '*.pxd')
FAULT_TESTS := tests/deployment/test_faults.py tests/deployment/test_outages.py
# A file stays with one process, since its tests share servers and large graphs.
IN_PARALLEL := --numprocesses=logical --maxprocesses=4 --dist=loadfile

# Every job starts an interpreter, which would otherwise compile the source again.
unexport PYTHONDONTWRITEBYTECODE

# Tests run servers and kernels side by side, and spinning threads would starve them.
test test-faults test-postgres test-checked test-installed: export GOMP_SPINCOUNT ?= 300

.PHONY: run test test-faults test-postgres test-checked test-installed lint bench soak clean

run: $(VENV)/.compiled $(VENV)/.installed
	@exec "$(BIN)/graphbrew" up --port $(PORT) $(if $(DATA_DIR),--data-dir "$(DATA_DIR)")

test: $(VENV)/.extra-test
	"$(BIN)/python" -m pytest $(IN_PARALLEL) $(addprefix --ignore=,$(FAULT_TESTS)) $(ARGS)

# Real servers that are killed, paused and cut off. These mostly wait for deadlines to pass.
test-faults: $(VENV)/.extra-test
	"$(BIN)/python" -m pytest $(FAULT_TESTS) $(ARGS)

# The jobs and web tests, on a throwaway PostgreSQL, but for those of commands and the browser.
test-postgres: $(VENV)/.extra-test
	GRAPHBREW_TEST_POSTGRES=1 "$(BIN)/python" -m pytest tests/jobs tests/graphbrew_web \
		--ignore-glob '*/test_cli.py' --ignore-glob '*/test_up.py' --ignore-glob '*/test_browser*' $(ARGS)

# The kernel tests, on a copy built with bounds checks and sanitizers. Needs GCC.
test-checked: $(VENV)/.extra-test
	mkdir -p build/checked
	tar -cf - --exclude='*.so' --exclude=__pycache__ setup.py pyproject.toml README.md kernels graphbrew graphbrew_compat benchmarks tests \
		| tar -xf - -C build/checked
	cd build/checked && export GRAPHBREW_CHECKED=1 \
		&& "$(BIN)/python" setup.py --quiet build_ext --inplace \
		&& LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
			ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=0:quarantine_size_mb=16 \
			"$(BIN)/python" -m pytest --capture=sys -o django_find_project=false tests/kernels tests/graphbrew $(ARGS)

# The main job, against the wheel and the sdist, each installed outside the checkout.
test-installed: $(VENV)/.extra-test
	rm -rf build/dist build/lib.*
	"$(BIN)/python" -m build --quiet --no-isolation --sdist --wheel --outdir build/dist
	set -e; apart="$$(mktemp -d)"; trap 'rm -rf "$$apart"' EXIT; \
	export PIP_CONSTRAINT="$(CURDIR)/constraints.txt" PIP_DISABLE_PIP_VERSION_CHECK=1; \
	export PIP_BUILD_CONSTRAINT="$$PIP_CONSTRAINT"; \
	$(PYTHON) -m venv "$$apart"; \
	for package in build/dist/*.whl build/dist/*.tar.gz; do \
		"$$apart/bin/pip" install --quiet --no-compile "$$package"; \
		GRAPHBREW_DATASETS= GRAPHBREW_COMMAND="$$apart/bin/graphbrew" \
			"$(BIN)/python" -m pytest tests/graphbrew_web/test_browser.py; \
		"$$apart/bin/pip" uninstall --quiet --yes graphbrew-web; \
	done

# mypy reads the libraries of the optional features, which come with the tests.
lint: $(VENV)/.extra-lint $(VENV)/.extra-test
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	PATH="$(BIN):$$PATH" cython-lint $(KERNEL_SOURCES)
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

bench: $(VENV)/.extra-bench
	"$(BIN)/python" -m benchmarks $(ARGS)

soak: $(VENV)/.extra-test
	"$(BIN)/python" -m benchmarks.soak $(ARGS)

clean:
	rm -rf build $(VENV) *.egg-info
	find kernels -name '*.so' -delete

$(VENV)/.tools: constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=/path/to/python")'
	@echo "Step 1 of 3: making $(VENV). The first start takes about two minutes."
	@$(PYTHON) -m venv $(VENV)
	@$(PIP) setuptools Cython
	@touch $@

$(VENV)/.compiled: $(VENV)/.tools setup.py $(KERNEL_SOURCES) $(wildcard kernels/native/regions.*)
	@echo "Step 2 of 3: compiling the kernels."
	@"$(BIN)/python" setup.py --quiet build_ext --inplace
	@touch $@

# Python compiles the few library files that are used when it first imports them.
$(VENV)/.installed: pyproject.toml $(VENV)/.tools | $(VENV)/.compiled
	@echo "Step 3 of 3: installing the libraries."
	@$(PIP) --no-compile --no-build-isolation --editable .
	@touch $@

.PRECIOUS: $(VENV)/.extra-%
$(VENV)/.extra-%: $(VENV)/.installed | $(VENV)/.compiled
	@$(PIP) --no-build-isolation --editable '.[$*]'
	@touch $@
