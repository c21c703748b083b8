.PHONY: roundoff-oracle

# Each of the two tests runs 125 programs for each unit of the scale.
roundoff-oracle:
	T1P_TEST_SCALE=800 $(CARGO) test --locked --profile $(PROFILE) --test roundoff no_error_leaves -- --nocapture
