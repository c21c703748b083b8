# The long runs of the tests on loops.

.PHONY: loops loop-oracle

LOOP_TESTS = $(CARGO) test --locked --profile $(PROFILE) --test loops --

loops:
	T1P_TEST_SCALE=$(or $(SCALE),25) $(LOOP_TESTS) control --nocapture --test-threads 1 --quiet

loop-oracle:
	T1P_TEST_SCALE=$(or $(SCALE),50) $(LOOP_TESTS) oracle habits --nocapture
