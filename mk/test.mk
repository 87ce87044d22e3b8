# `make test` installs what is missing, builds and runs every test. ONLY='words' picks test programs by their names.
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))
ALL_TESTS := $(UNIT_TESTS) $(wildcard tests/cli/test_*.py)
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
