# `make fuzz` runs each target in tests/fuzz/ under libFuzzer, ASan and UBSan for FUZZ_SECONDS; `make fuzz-NAME` runs one.
# The corpus grows in build/fuzz/corpus/NAME/, and findings land in build/fuzz/. A target may have a dictionary
# tests/fuzz/NAME.dict and seeds in tests/fuzz/seeds/NAME/.
FUZZ_SECONDS ?= 60
FUZZ_NAMES := $(basename $(notdir $(wildcard tests/fuzz/*.c)))
FUZZ_BUILD := build/fuzz
MAKE_FUZZER = $(MAKE) --no-print-directory BUILD=$(FUZZ_BUILD) CC=clang SANITIZE=fuzzer-no-link,address,undefined

.PHONY: fuzz $(FUZZ_NAMES:%=fuzz-%)
fuzz:
	@mk/install-packages build fuzz
	@+$(MAKE_FUZZER) $(FUZZ_NAMES:%=$(FUZZ_BUILD)/fuzzers/%)
	@+$(MAKE) --no-print-directory $(FUZZ_NAMES:%=fuzz-%)

$(FUZZ_NAMES:%=fuzz-%): fuzz-%:
	@+$(MAKE_FUZZER) $(FUZZ_BUILD)/fuzzers/$*
	@mkdir -p $(FUZZ_BUILD)/corpus/$*
	$(FUZZ_BUILD)/fuzzers/$* -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=$(FUZZ_BUILD)/$*- $(FUZZ_FLAGS) \
	    $(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) $(FUZZ_BUILD)/corpus/$* $(wildcard tests/fuzz/seeds/$*)

$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/%.o $(CORE)
	@mkdir -p $(@D)
	$(LINK) -fsanitize=fuzzer $^ $(LIBS) -o $@
