SHELL_SCRIPTS = .ci/run $(shell grep -rlE '^.!.*(bash|/sh)' scripts ocaml/src $(wildcard fuzz/*.sh))
PYTHON_SOURCES = $(wildcard bench/*.py python/*.py)
VENV := $(BUILD)/venv

.PHONY: lint lint-rust lint-generated lint-c lint-python lint-shell
lint: lint-rust lint-generated lint-c lint-python lint-shell

lint-rust:
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps --lib

# build.rs makes the C types and the header again, and fails if the committed ones differ.
lint-generated: $(APRON)/found
	APRON_PREFIX=$(APRON) $(CARGO) clippy --locked --lib --features bindgen,cbindgen -- -D warnings

lint-c: $(APRON)/found
	$(CC) $(CLIENT_CFLAGS) -fsyntax-only $(wildcard demo/*.c bench/*.c c_tests/*.c)

lint-python: $(VENV)/ready
	$(VENV)/bin/ruff format --check --no-cache $(PYTHON_SOURCES)
	$(VENV)/bin/ruff check --no-cache $(PYTHON_SOURCES)
	$(VENV)/bin/mypy --cache-dir $(BUILD)/mypy $(PYTHON_SOURCES)

lint-shell:
	shellcheck $(SHELL_SCRIPTS)

$(VENV)/ready: python/requirements.txt
	$(PYTHON) -m venv --clear $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	@touch $@
