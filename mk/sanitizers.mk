# The C tests, with them and the library built under a sanitizer: `make test-sanitizer-address` or `-thread`.
# Rust's sanitizers are unstable, hence RUSTC_BOOTSTRAP. They use the C compiler's run-time library.

SANITIZER_RUNS := test-sanitizer-address test-sanitizer-thread
SANITIZED := $(BUILD)/sanitized

.PHONY: test-sanitizers $(SANITIZER_RUNS)
# One after the other, since both builds write the same file.
test-sanitizers:
	@$(foreach run,$(SANITIZER_RUNS),$(MAKE) $(run) &&) true

$(SANITIZER_RUNS): test-sanitizer-%:
	RUSTC_BOOTSTRAP=1 $(CARGO) rustc --locked --no-default-features --lib --crate-type cdylib --target-dir $(SANITIZED) \
	  -- -Zsanitizer=$* -Zexternal-clangrt -Cunsafe-allow-abi-mismatch=sanitizer
	@T1P_TEST_QUICK=1 TSAN_OPTIONS=suppressions=$(CURDIR)/c_tests/races.txt $(MAKE) --assume-old=rust test-c \
	  RUST_OUT=$(SANITIZED)/debug C_OUT=$(APRON)/$* CFLAGS='-O1 -g -fsanitize=$*'
