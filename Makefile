# `cargo build --release` builds the library and the command, and needs no APRON.
# This file holds what needs more than cargo.

define HELP
make                  build the library and the t1p command
make demo             analyze a control loop and the papers' examples through APRON, beside its other domains
make test             run the Rust, C and OCaml tests (or: test-rust test-c test-leaks test-ocaml)
make test-promises    only check that the Rust, C, OCaml and command-line interfaces hold the release's
make test-clients     install into a temporary folder, then build and run every kind of client
make test-sanitizers  run the C tests under AddressSanitizer and ThreadSanitizer
make lint             run the formatters' checks and the linters, and check the generated files
make install          install under PREFIX (/usr/local), inside DESTDIR; `make uninstall` undoes it
make install-drop-in  install as APRON's libt1p; `make uninstall-drop-in` brings the old one back
make bench            time and width beside APRON's domains
make tables           the thesis's tables 7.1 to 7.3
make compare          widths on random programs, against the original Taylor1+
make proofs           assertions proved on random integer programs, against octagons and NewPolka
make branches         widths on random piecewise functions, against the original Taylor1+
make noise            width and time over each noise domain
make loops            how many control loops of each shape get a bound, and how wide (also: loop-oracle)
make costs            instructions, allocations and atomic operations of each kind of call
make slow-calls       the slowest call of each entry, in 10,000 random sequences
make c-oracle         10,000 random C programs against the compiler (also: c-scaling, c-svcomp TASKS=folder)
make roundoff-oracle  100,000 random programs in floats and in rationals, against their error bounds
make check-functions  the elementary functions against MPFR, and the norms, on 30 times as many seeds
make clean            remove everything that was built or unpacked

APRON_PREFIX   the folder with APRON's include/ and lib/ (default: an installed APRON, else Debian's)
DEBIAN_MIRROR  where to get Debian 11's packages (default: the mirror in apt's configuration)
PROFILE        cargo's profile: release (default), or quick for faster rebuilds
ARGS           options for the benchmarks; try ARGS=--help
endef

CARGO ?= cargo
PYTHON ?= python3
PROFILE ?= release
CARGO_TARGET_DIR ?= target
BUILD := $(CURDIR)/_build
RUST_OUT := $(abspath $(CARGO_TARGET_DIR))/$(patsubst dev,debug,$(PROFILE))
LIBRARY := $(RUST_OUT)/libtaylor1plus.so

.DELETE_ON_ERROR:
.PHONY: all help rust clean
all: rust

help:
	@:$(info $(HELP))

# Under `sudo make install`, cargo is seldom on the path.
rust:
ifneq ($(shell command -v $(CARGO)),)
	$(CARGO) build --locked --profile $(PROFILE)
else ifneq ($(wildcard $(LIBRARY)),)
	@echo "cargo is not on the path, so this uses the library as it was last built." >&2
else
	@echo "cargo is missing: install Rust, for instance with rustup." >&2; exit 1
endif

# cargo knows whether these are out of date.
$(LIBRARY) $(RUST_OUT)/libtaylor1plus.a: rust ;

clean:
	rm -rf $(BUILD)
	$(CARGO) clean

# The other parts build on the first.
include tools/make/apron.mk
include $(filter-out %/apron.mk,$(sort $(wildcard tools/make/*.mk)))
