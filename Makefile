# `make` builds the programs into build/bin/ and the libraries into build/lib/. The other goals are in mk/:
#   packages, demo, test, lint, format, fuzz, install, uninstall, deb, bench, eval, paper
# WERROR=1 makes warnings errors. SANITIZE=address,undefined or SANITIZE=thread builds into a folder of its own.
comma := ,
BUILD ?= build$(if $(SANITIZE),/$(subst $(comma),-,$(SANITIZE)))
VERSION := $(shell sed -n 's/^.define SAINT_VERSION "\(.*\)"/\1/p' src/saint.h)
SONAME := libsaint.so.0
LAYERS := base rdf quadstore simindex sparql planner exec src

OBJCOPY ?= objcopy
PYTHON ?= /usr/bin/python3
CFLAGS ?= $(if $(SANITIZE),-O1 -g1,-O2 -g)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror)
SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
PACKAGES := glib-2.0 sqlite3 libpcre2-8 libzstd zlib liblzma gmp libxxhash
# Opened with dlopen() when an input needs them: linking them would add milliseconds to every start.
LAZY_PACKAGES := raptor2 libxml-2.0 libarchive
PREPROCESS := -std=c17 -D_GNU_SOURCE -I. $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES) $(LAZY_PACKAGES) 2>/dev/null))
COMPILE = $(CC) $(PREPROCESS) $(CPPFLAGS) $(WARNINGS) $(SANITIZER) -fPIC -fvisibility=hidden -pthread $(CFLAGS) -MMD -MP
LINK = $(CC) $(SANITIZER) $(CFLAGS) $(LDFLAGS) -pthread -Wl,--as-needed
LIBS := $(shell pkg-config --libs $(PACKAGES) 2>/dev/null) -lbz2 -lm

# For goals that install packages first: flags from pkg-config are only right in a make that starts afterwards.
MAKE_AFRESH = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(1)))
CORE_OBJECTS := $(call objects,$(LAYERS:%=%/*.c))
CORE := $(BUILD)/obj/core.a
TOOLS := sim-build saint-query saint-update saint-admin
TOOL_MAINS := $(patsubst %,src/tools/%.c,$(subst -,_,$(TOOLS)))
TOOL_SUPPORT := $(BUILD)/obj/tool_support.a
TEST_SUPPORT := $(BUILD)/obj/test_support.a
PROGRAMS := $(TOOLS:%=$(BUILD)/bin/%)
LIBRARIES := $(BUILD)/lib/libsaint.a $(BUILD)/lib/libsaint.so

.PHONY: all clean
.SECONDARY:
.DELETE_ON_ERROR:
all: $(PROGRAMS) $(if $(SANITIZE),,$(LIBRARIES))

$(BUILD)/obj/%.o: %.c | $(BUILD)/obj/packages-found
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(BUILD)/obj/packages-found:
	@pkg-config --print-errors --exists $(PACKAGES) $(LAZY_PACKAGES) || \
	    { echo 'Libraries are missing. On Debian, `make packages` installs them.' >&2; exit 1; }
	@mkdir -p $(@D) && touch $@

$(CORE): $(CORE_OBJECTS)
$(TOOL_SUPPORT): $(call objects,$(filter-out $(TOOL_MAINS),$(wildcard src/tools/*.c)))
$(TEST_SUPPORT): $(call objects,tests/support/*.c)
$(CORE) $(TOOL_SUPPORT) $(TEST_SUPPORT):
	@mkdir -p $(@D) && rm -f $@
	$(AR) rcs $@ $^

# The programs hold the core themselves: they start sooner, and run from any folder.
PROGRAM_LIBS = $(LIBS)
define tool_rule
$(BUILD)/bin/$(1) $(BUILD)/deb/bin/$(1): $(BUILD)/obj/src/tools/$(subst -,_,$(1)).o $(TOOL_SUPPORT) $(CORE)
	@mkdir -p $$(@D)
	$$(LINK) $$^ $$(PROGRAM_LIBS) -o $$@
endef
$(foreach tool,$(TOOLS),$(eval $(call tool_rule,$(tool))))

# Loading shared libraries is a quarter of a small one-shot query, so saint-query holds those too, where the system has
# their archives. STATIC= keeps them shared, and so does the copy in deb/bin/, for the Debian package.
STATIC ?= $(if $(SANITIZE),,1)
archive_or_flag = $(or $(filter /%,$(shell $(CC) -print-file-name=$(1:-l%=lib%.a))),$(1))
ifneq ($(STATIC),)
$(BUILD)/bin/saint-query: PROGRAM_LIBS = $(foreach flag,$(filter-out -lm,$(LIBS)),$(call archive_or_flag,$(flag))) -lm
endif

$(BUILD)/lib/libsaint.so: $(CORE_OBJECTS)
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,-z,defs -Wl,-Bsymbolic $^ $(LIBS) -o $(@D)/libsaint.so.$(VERSION)
	ln -sf libsaint.so.$(VERSION) $(@D)/$(SONAME)
	ln -sf $(SONAME) $@

# One object in which only the saint_ names are global, so that ours cannot collide with the user's.
$(BUILD)/lib/libsaint.a: $(CORE_OBJECTS)
	@mkdir -p $(@D) && rm -f $@
	$(CC) -r -nostdlib $^ -o $(BUILD)/obj/saint.o
	$(OBJCOPY) --wildcard --keep-global-symbol='saint_*' $(BUILD)/obj/saint.o
	$(AR) rcs $@ $(BUILD)/obj/saint.o

clean:
	rm -rf build

include $(sort $(wildcard mk/*.mk))
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
