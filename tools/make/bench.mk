$(C_OUT)/analyze: $(addprefix benches/apron/,analyze.c parse.c program.h) $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT)

$(C_OUT)/libfloor.so: benches/apron/floor.c $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT) -shared -fPIC

$(C_OUT)/calls: benches/apron/calls.c $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT)

.PHONY: costs
costs: $(C_OUT)/calls $(C_OUT)/libfloor.so $(LIBRARY)
	@$(PYTHON) -B benches/apron/costs.py --calls $< --library $(LIBRARY) $(ARGS)

.PHONY: bench tables compare noise proofs branches
bench tables compare noise proofs branches: $(C_OUT)/analyze $(C_OUT)/libfloor.so $(LIBRARY)
	@$(PYTHON) -B benches/apron/$@.py --analyzer $< --library $(LIBRARY) --out $(BUILD)/$@ $(ARGS)

$(C_OUT)/slow_calls: benches/apron/slow_calls.c benches/apron/timed_table.h $(wildcard c_tests/*.h) $(CLIENT_NEEDS) | $(LIBRARY)
	@$(COMPILE_CLIENT) -L$(RUST_OUT) -ltaylor1plus

.PHONY: slow-calls
slow-calls: $(C_OUT)/slow_calls
	@$< $(ARGS)
