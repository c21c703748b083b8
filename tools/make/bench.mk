$(C_OUT)/analyze: $(wildcard benches/apron/*.c benches/apron/*.h) $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT)

.PHONY: bench tables compare noise
bench tables compare noise: $(C_OUT)/analyze $(LIBRARY)
	@$(PYTHON) -B benches/apron/$@.py --analyzer $< --library $(LIBRARY) --out $(BUILD)/$@ $(ARGS)
