# The SPARQL test suites give some answers in JSON.
$(BUILD)/tests/test_w3c_sparql $(BUILD)/tests/test_naive: LIBS += -ljansson
