# C tests, with them, the library and its dependencies built under a sanitizer. Rust's sanitizers are
# unstable, hence RUSTC_BOOTSTRAP. They use the C compiler's run-time library. GCC's has no __tsan_memcpy,
# but it intercepts the plain memcpy that the last flag leaves.
SANITIZER_FLAGS := -Zexternal-clangrt -Cunsafe-allow-abi-mismatch=sanitizer -Cllvm-args=-tsan-instrument-memintrinsics=0
# Naming the target keeps the flags from build scripts.
HOST = $(shell $(CARGO) -vV | sed -n 's/^host: //p')

# $(call under-sanitizer,KIND,TARGET)
define under-sanitizer
	RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Zsanitizer=$(1) $(SANITIZER_FLAGS)' $(CARGO) rustc --locked --no-default-features \
	  --lib --crate-type cdylib --target $(HOST) --target-dir $(BUILD)/sanitized-$(1)
	+@$(MAKE) --assume-old=rust $(2) RUST_OUT=$(BUILD)/sanitized-$(1)/$(HOST)/debug C_OUT=$(APRON)/$(1) CFLAGS='-O1 -g -fsanitize=$(1)'
endef

.PHONY: test-sanitizers test-races test-memory
test-sanitizers: test-races test-memory

test-races: export TSAN_OPTIONS := suppressions=$(CURDIR)/c_tests/races.txt
test-races: $(APRON)/found
	$(call under-sanitizer,thread,test-c-threads)

test-memory: $(APRON)/found
	$(call under-sanitizer,address,test-c)
