# Each file in c_tests/ is one program: `make test-c-NAME` runs it, and `make test-leaks-NAME`
# runs it under Valgrind.

C_TESTS := $(sort $(basename $(notdir $(wildcard c_tests/*.c))))
C_RUNS := $(C_TESTS:%=test-c-%)
LEAK_RUNS := $(C_TESTS:%=test-leaks-%)
# Minutes under Valgrind, and mostly in APRON's own wrappers.
SLOW_LEAK_RUNS := test-leaks-wrapped_sequences
VALGRIND ?= valgrind
VALGRIND_FLAGS := --quiet --error-exitcode=99 --leak-check=full --show-leak-kinds=definite,indirect \
  --errors-for-leak-kinds=definite,indirect --keep-debuginfo=yes --num-callers=30 \
  $(addprefix --suppressions=,$(wildcard c_tests/*.supp))

.PHONY: test test-rust test-c test-leaks $(C_RUNS) $(LEAK_RUNS)
test: test-rust test-c test-leaks

# The unit tests compile the whole library again, and optimising that would take longer than they run.
test-rust:
	$(CARGO) test --locked --lib --config profile.dev.package.taylor1plus.opt-level=0
	$(CARGO) test --locked --no-fail-fast --test '*' --example analyze
	$(CARGO) test --locked --doc

$(C_OUT)/tests/%: c_tests/%.c $(wildcard c_tests/*.h) $(CLIENT_NEEDS) | $(LIBRARY)
	@$(COMPILE_CLIENT) -L$(RUST_OUT) -ltaylor1plus

test-c: $(C_RUNS)
	@echo "C: $(words $^) passed, 0 failed"

$(C_RUNS): test-c-%: $(C_OUT)/tests/%
	@$<
	@echo "ok c_tests/$*.c"

$(LEAK_RUNS): test-leaks-%: $(C_OUT)/tests/%
	@T1P_TEST_QUICK=1 $(VALGRIND) $(VALGRIND_FLAGS) $<
	@echo "ok c_tests/$*.c under Valgrind"

# CI never skips.
ifneq ($(CI)$(shell command -v $(VALGRIND)),)
test-leaks: $(filter-out $(SLOW_LEAK_RUNS),$(LEAK_RUNS))
	@echo "Valgrind: $(words $^) passed, 0 failed"
else
test-leaks:
	@echo "Skipped the search for leaks: install valgrind to run it."
endif

# `make test` runs these too.
.PHONY: test-promises
test-promises: test-c-promises test-ocaml
	$(CARGO) test --locked --test promises
