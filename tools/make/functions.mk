.PHONY: check-functions

# The elementary functions against MPFR, and the norms against exact arithmetic, on many more seeds than `make test`.
check-functions:
	T1P_TEST_SCALE=$(or $(SCALE),30) $(CARGO) test --locked --profile $(PROFILE) --lib --test domain --test inner -- \
	  tests::function functions:: norms::
