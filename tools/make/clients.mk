WITH_OCAML := CC='$(CC)' $(CURDIR)/tools/with-ocaml $(BUILD)/ocaml

.PHONY: ocaml-tools test-ocaml test-clients
test: test-ocaml

ocaml-tools:
	@$(WITH_OCAML) true

# Debian's OCaml drops the run path from bytecode stubs, hence LD_LIBRARY_PATH.
test-ocaml: ocaml-tools $(LIBRARY)
	@TAYLOR1PLUS_LIBDIR=$(RUST_OUT) TAYLOR1PLUS_INCLUDEDIR=$(CURDIR)/include \
	  LD_LIBRARY_PATH=$(RUST_OUT)$${LD_LIBRARY_PATH:+:$$LD_LIBRARY_PATH} \
	  $(WITH_OCAML) dune runtest --root ocaml --build-dir $(BUILD)/dune --force

test-clients: all ocaml-tools $(APRON)/found $(BUILD)/venv/ready
	+@BUILD=$(BUILD) APRON=$(APRON) SONAME=$(SONAME) TARGET_DIR=$(abspath $(CARGO_TARGET_DIR)) tools/test-clients $(ARGS)
