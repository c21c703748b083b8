# C tests with them and the library built under a sanitizer. Rust's sanitizers are unstable, hence
# RUSTC_BOOTSTRAP. They use the C compiler's run-time library.

SANITIZED := $(BUILD)/sanitized

# $(call under-sanitizer,KIND,TARGET)
define under-sanitizer
	RUSTC_BOOTSTRAP=1 $(CARGO) rustc --locked --no-default-features --lib --crate-type cdylib --target-dir $(SANITIZED) \
	  -- -Zsanitizer=$(1) -Zexternal-clangrt -Cunsafe-allow-abi-mismatch=sanitizer
	+@$(MAKE) --assume-old=rust $(2) RUST_OUT=$(SANITIZED)/debug C_OUT=$(APRON)/$(1) CFLAGS='-O1 -g -fsanitize=$(1)'
endef

.PHONY: test-sanitizers
test-sanitizers: export TSAN_OPTIONS := suppressions=$(CURDIR)/c_tests/races.txt
test-sanitizers:
	$(call under-sanitizer,thread,test-c-threads)
	$(call under-sanitizer,address,test-c)
