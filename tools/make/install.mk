PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
OBJCOPY ?= objcopy
NM ?= nm

VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q}' Cargo.toml)
# Before 1.0, each minor version may break the interface.
VERSION_PARTS := $(subst ., ,$(VERSION))
SONAME := libtaylor1plus.so.$(patsubst 0,0.$(word 2,$(VERSION_PARTS)),$(firstword $(VERSION_PARTS)))
SYSTEM_LIBS := -lgcc_s -lpthread -lm -ldl
DROP_INS := libt1pD libt1pMPQ libt1pMPFR
STAGE := $(BUILD)/libraries/$(PROFILE)
STAGED := $(addprefix $(STAGE)/,libtaylor1plus.a $(SONAME) $(DROP_INS:=.so) t1p.h)

all: $(STAGED)

# One object in which only t1p_* is global, so that the Rust runtime inside it cannot clash with a
# client's. Every installed library is made from it, which spares a build for each soname.
$(STAGE)/taylor1plus.o: $(RUST_OUT)/libtaylor1plus.a
	@mkdir -p $(@D)
	@$(LD) -r --gc-sections --force-group-allocation -o $@ $< \
	  $$($(NM) -D --defined-only $(LIBRARY) | awk '$$3 ~ /^t1p_/ { print "-u", $$3 }')
	@$(OBJCOPY) --wildcard --keep-global-symbol='t1p_*' --strip-unneeded --remove-section='.llvm*' $@

$(STAGE)/libtaylor1plus.a: $(STAGE)/taylor1plus.o
	@rm -f $@ && $(AR) rcs $@ $<

# -Bsymbolic keeps the table ours when the original, which has the same names, is loaded too.
$(addprefix $(STAGE)/,$(SONAME) $(DROP_INS:=.so)): $(STAGE)/taylor1plus.o
	@$(CC) -shared -o $@ $< -Wl,-soname,$(@F),-Bsymbolic,--gc-sections,-z,defs,-z,relro,-z,now $(LDFLAGS) $(SYSTEM_LIBS)

# Whole in itself, so that the drop-in does not depend on `make install`.
$(STAGE)/t1p.h: include/t1p.h include/taylor1plus.h
	@mkdir -p $(@D)
	@sed -e '/^#include "taylor1plus.h"/{r include/taylor1plus.h' -e 'd}' $< >$@

INSTALLER = DESTDIR='$(DESTDIR)' PREFIX='$(PREFIX)' BINDIR='$(BINDIR)' LIBDIR='$(LIBDIR)' INCLUDEDIR='$(INCLUDEDIR)' \
  VERSION=$(VERSION) SONAME=$(SONAME) SYSTEM_LIBS='$(SYSTEM_LIBS)' DROP_INS='$(DROP_INS)' \
  STAGE=$(STAGE) COMMAND=$(RUST_OUT)/t1p APRON=$(APRON) tools/install

.PHONY: install install-drop-in uninstall uninstall-drop-in
# taylor1plus.pc says where APRON is. Nothing else needs APRON, so its absence is no error.
install: $(STAGED)
	@$(MAKE) --silent $(APRON)/found || echo "Installing all the same: taylor1plus.pc will not say where APRON is." >&2
	@$(INSTALLER) $@

install-drop-in: $(STAGED)
	@$(INSTALLER) $@

uninstall uninstall-drop-in:
	@$(INSTALLER) $@
