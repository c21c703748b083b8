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
STAGED := $(addprefix $(STAGE)/,libtaylor1plus.a $(SONAME) $(DROP_INS:=.so) $(DROP_INS:=.a) t1p.h)

all: $(STAGED)

# One object in which only t1p_* is global, so that the Rust runtime inside it cannot clash with a
# client's. Every installed library is made from it, which spares a build for each soname.
$(STAGE)/taylor1plus.o: $(RUST_OUT)/libtaylor1plus.a
	@mkdir -p $(@D)
	@$(LD) -r --gc-sections --force-group-allocation -o $@ $< \
	  $$($(NM) -D --defined-only $(LIBRARY) | awk '$$3 ~ /^t1p_/ { print "-u", $$3 }')
	@$(OBJCOPY) --wildcard --keep-global-symbol='t1p_*' --strip-unneeded --remove-section='.llvm*' $@

# A drop-in is that object behind allocators of its own, which choose the ap_scalar_discr_t of its results.
SCALARS_D := 0
SCALARS_MPQ := 1
SCALARS_MPFR := 2
$(DROP_INS:lib%=$(STAGE)/%.o): $(STAGE)/t1p%.o: $(STAGE)/taylor1plus.o tools/drop-in.c
	@$(OBJCOPY) $(foreach name,alloc alloc_with_noise,--redefine-sym t1p_manager_$(name)=plain_manager_$(name)) $< $@.plain
	@$(CC) -c -O2 -fPIC -Wall -Wextra -DSCALARS=$(SCALARS_$*) tools/drop-in.c -o $@.allocators
	@$(LD) -r -o $@ $@.plain $@.allocators && rm $@.plain $@.allocators
	@$(OBJCOPY) --wildcard --keep-global-symbol='t1p_*' $@

$(STAGE)/lib%.a: $(STAGE)/%.o
	@rm -f $@ && $(AR) rcs $@ $<

# -Bsymbolic keeps the table ours when the original, which has the same names, is loaded too.
LINK_SHARED = $(CC) -shared -o $@ $< -Wl,-soname,$(@F),-Bsymbolic,--gc-sections,-z,defs,-z,relro,-z,now $(LDFLAGS) $(SYSTEM_LIBS)

$(STAGE)/$(SONAME): $(STAGE)/taylor1plus.o
	@$(LINK_SHARED)

$(STAGE)/lib%.so: $(STAGE)/%.o
	@$(LINK_SHARED)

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
