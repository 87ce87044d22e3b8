# `make eval` measures the indexes into RESULTS, and `make paper` builds the report from there into REPORT.
# docs/evaluation.md describes DATA, QUERIES and EVAL_FLAGS.
DATA ?= $(wildcard ../shared/data)
QUERIES ?= $(wildcard ../shared/queries)
RESULTS ?= $(BUILD)/eval
REPORT ?= $(BUILD)/paper
LOOKUPS := $(BUILD)/eval-bin/lookups

.PHONY: eval paper
eval:
	@mk/install-packages build eval
	@+$(MAKE_AFRESH) --silent $(patsubst %,$(BUILD)/bin/%,sim-build saint-query saint-admin saint-gen) \
	    $(BUILD)/lib/libsaint.so $(LOOKUPS)
	@$(PYTHON) -m eval --build $(BUILD) --results "$(RESULTS)" $(if $(DATA),--data "$(DATA)") \
	    $(if $(QUERIES),--queries "$(QUERIES)") $(EVAL_FLAGS)

paper:
	@+test -f "$(RESULTS)/targets.csv" || $(MAKE) --no-print-directory eval
	@mk/install-packages eval
	@$(PYTHON) -m paper "$(RESULTS)" "$(REPORT)"


run-tests: $(LOOKUPS)

$(LOOKUPS): $(BUILD)/obj/eval/lookups.o $(TOOL_SUPPORT) $(CORE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) -o $@
