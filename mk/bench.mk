$(C_OUT)/analyze: $(wildcard bench/*.c bench/*.h) $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT)

.PHONY: bench tables compare noise
bench tables compare noise: $(C_OUT)/analyze $(LIBRARY)
	@$(PYTHON) -B bench/$@.py --analyzer $< --library $(LIBRARY) --out $(BUILD)/$@ $(ARGS)
