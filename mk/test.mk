# `make test` installs what is missing, builds and runs every test. ONLY='words' picks test programs by their names.
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))
# These install the libraries or load millions of triples, which is for the plain build.
PLAIN_ONLY := $(patsubst %,tests/cli/test_%.py,library manual workloads)
ALL_TESTS := $(UNIT_TESTS) $(filter-out $(if $(SANITIZE),$(PLAIN_ONLY)),$(wildcard tests/*/test_*.py))
CHOSEN_TESTS := $(strip $(if $(ONLY),$(foreach test,$(ALL_TESTS),$(if $(strip $(foreach word,$(ONLY),$(findstring $(word),$(notdir $(test))))),$(test))),$(ALL_TESTS)))

.PHONY: test run-tests
test:
	@mk/install-packages build test
	@+$(MAKE_AFRESH) run-tests

run-tests: all $(CHOSEN_TESTS)
	@SAINT_BIN=$(abspath $(BUILD)/bin) SAINT_SANITIZE=$(SANITIZE) $(PYTHON) tests/run.py $(CHOSEN_TESTS)

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(TEST_SUPPORT) $(CORE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) -lcmocka -o $@

# The SPARQL test suites give some answers in JSON.
$(BUILD)/tests/test_w3c_sparql $(BUILD)/tests/test_naive: LIBS += -ljansson
