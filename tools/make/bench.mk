$(C_OUT)/analyze: $(addprefix benches/apron/,analyze.c parse.c program.h) $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT)

.PHONY: bench tables compare noise
bench tables compare noise: $(C_OUT)/analyze $(LIBRARY)
	@$(PYTHON) -B benches/apron/$@.py --analyzer $< --library $(LIBRARY) --out $(BUILD)/$@ $(ARGS)

$(C_OUT)/slow_calls: benches/apron/slow_calls.c benches/apron/timed_table.h $(wildcard c_tests/*.h) $(CLIENT_NEEDS) | $(LIBRARY)
	@$(COMPILE_CLIENT) -L$(RUST_OUT) -ltaylor1plus

.PHONY: slow-calls
slow-calls: $(C_OUT)/slow_calls
	@$< $(ARGS)
