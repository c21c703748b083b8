SHELL_SCRIPTS = .ci/run $(shell grep -rlE '^.!.*(bash|/sh)' tools ocaml/src)
PYTHON_SOURCES = $(wildcard benches/*.py benches/*/*.py examples/python/*.py tests/python/*.py tools/*.py tools/*/*.py)
VENV := $(BUILD)/venv

.PHONY: lint lint-rust lint-c lint-python lint-shell
lint: lint-rust lint-c lint-python lint-shell

# With every feature, build.rs makes the C types and the header again, and fails if the committed ones differ.
lint-rust: $(APRON)/found
	$(CARGO) fmt --all --check
	APRON_PREFIX=$(APRON) $(CARGO) clippy --locked --all-features --all-targets -- -D warnings
	APRON_PREFIX=$(APRON) RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --all-features --no-deps --lib

lint-c: $(APRON)/found
	$(CC) $(CLIENT_CFLAGS) -fsyntax-only $(wildcard examples/c/*.c benches/apron/*.c c_tests/*.c)
	$(CC) -Wall -Wextra -Werror -fsyntax-only -DSCALARS=0 tools/drop-in.c

lint-python: $(VENV)/ready
	$(VENV)/bin/ruff format --check --no-cache $(PYTHON_SOURCES)
	$(VENV)/bin/ruff check --no-cache $(PYTHON_SOURCES)
	$(VENV)/bin/mypy --cache-dir $(BUILD)/mypy $(PYTHON_SOURCES)

lint-shell:
	shellcheck $(SHELL_SCRIPTS)

$(VENV)/ready: tools/requirements.txt
	$(PYTHON) -m venv --clear $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	@touch $@
