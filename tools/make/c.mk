# The long runs of the front end for C.

.PHONY: c-oracle c-scaling c-svcomp

# A scale of 1 is 80 programs.
c-oracle:
	T1P_TEST_SCALE=$(or $(SCALE),125) $(CARGO) test --locked --profile $(PROFILE) --test c oracle -- --nocapture

c-scaling: rust
	@$(PYTHON) -B benches/c_scaling.py $(RUST_OUT)/t1p $(ARGS)

c-svcomp: rust
	@$(PYTHON) -B benches/svcomp.py $(RUST_OUT)/t1p $(or $(TASKS),$(error set TASKS to the folder of the tasks)) $(ARGS)
