$(C_OUT)/analyze: $(wildcard bench/*.c bench/*.h) $(CLIENT_NEEDS)
	@$(COMPILE_CLIENT)

.PHONY: bench tables compare
bench tables compare: $(C_OUT)/analyze $(LIBRARY)
	@$(PYTHON) -B bench/$@.py --analyzer $< --library $(LIBRARY) --out $(BUILD)/$@ $(ARGS)
