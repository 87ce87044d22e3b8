# `make` builds the programs into build/bin/. SANITIZE=address,undefined or SANITIZE=thread builds beside them.
comma := ,
BUILD ?= build$(if $(SANITIZE),/$(subst $(comma),-,$(SANITIZE)))
LAYERS := base rdf quadstore simindex sparql planner exec src

CFLAGS ?= $(if $(SANITIZE),-O1,-O2) -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror)
SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
PACKAGES := glib-2.0 sqlite3 libpcre2-8 libzstd zlib liblzma gmp libxxhash
# Opened with dlopen() when an input needs them: linking them would add milliseconds to every start.
LAZY_PACKAGES := raptor2 libxml-2.0 libarchive
PREPROCESS := -std=c17 -D_GNU_SOURCE -I. $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES) $(LAZY_PACKAGES) 2>/dev/null))
COMPILE = $(CC) $(PREPROCESS) $(CPPFLAGS) $(WARNINGS) $(SANITIZER) -fPIC -fvisibility=hidden -pthread $(CFLAGS) -MMD -MP
LINK = $(CC) $(SANITIZER) $(CFLAGS) $(LDFLAGS) -pthread -Wl,--as-needed
LIBS := $(shell pkg-config --libs $(PACKAGES) 2>/dev/null) -lbz2 -lm

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(1)))
CORE_OBJECTS := $(call objects,$(LAYERS:%=%/*.c))
CORE := $(BUILD)/obj/core.a
TOOL_MAINS := $(patsubst %,src/tools/%.c,sim_build saint_query saint_update saint_admin)
TOOL_SUPPORT := $(BUILD)/obj/tool_support.a
TEST_SUPPORT := $(BUILD)/obj/test_support.a
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))

.PHONY: all clean
.SECONDARY:
all: $(CORE)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(CORE): $(CORE_OBJECTS)
$(TEST_SUPPORT): $(call objects,tests/support/*.c)
$(TOOL_SUPPORT): $(call objects,$(filter-out $(TOOL_MAINS),$(wildcard src/tools/*.c)))
$(CORE) $(TOOL_SUPPORT) $(TEST_SUPPORT):
	@mkdir -p $(@D) && rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(TEST_SUPPORT) $(CORE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) -lcmocka -o $@

clean:
	rm -rf build

include $(wildcard mk/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
