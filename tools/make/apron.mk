# C programs that run through real APRON: the demo, the tests and the benchmark's analyzer.

# Each APRON and each profile has its own folder, so changing either rebuilds what depends on it.
APRON := $(BUILD)/apron$(subst /,-,$(if $(APRON_PREFIX),-$(APRON_PREFIX)))
C_OUT := $(APRON)/$(PROFILE)

CFLAGS ?= -O2 -g
# APRON's headers define their own bool unless HAS_BOOL is set.
CLIENT_CFLAGS := -Wall -Wextra -Werror -D_GNU_SOURCE -pthread -include stdbool.h -DHAS_BOOL \
  -Iinclude -Iexamples/c -isystem $(APRON)/include
# APRON 0.9.10's libraries do not name their dependencies, hence --no-as-needed.
APRON_LIBS := -L$(APRON)/lib -Wl,--no-as-needed -lapron -lmpfr -lgmp -ldl -lm
# The older kind of run path also serves dlopen and the dependencies of what it loads.
RUN_PATH := -Wl,--disable-new-dtags,-rpath,$(RUST_OUT):$(APRON)/lib
COMPILE_CLIENT = mkdir -p $(@D) && $(CC) $(CLIENT_CFLAGS) $(CFLAGS) $(filter %.c,$^) -o $@ $(RUN_PATH) $(LDFLAGS) $(APRON_LIBS)
CLIENT_NEEDS := $(APRON)/found $(wildcard include/*.h examples/c/*.h)

$(APRON)/found: tools/find-apron
	@CC='$(CC)' tools/find-apron $(APRON)
	@touch $@

$(C_OUT)/demo: examples/c/demo.c $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT)

.PHONY: demo
demo: $(C_OUT)/demo $(LIBRARY)
	@$< $(LIBRARY)
