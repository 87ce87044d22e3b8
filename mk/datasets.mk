# saint-gen, which writes the synthetic data sets.
PROGRAMS += $(BUILD)/bin/saint-gen
all: $(BUILD)/bin/saint-gen

$(BUILD)/bin/saint-gen: $(call objects,datasets/*.c) $(TOOL_SUPPORT) $(CORE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) -o $@
