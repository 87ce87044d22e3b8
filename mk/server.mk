# saint-serve, with its web page and CodeMirror built in. CODEMIRROR names the folder of another CodeMirror 5.
CODEMIRROR ?= /usr/share/javascript/codemirror
EDITOR_FILES := $(addprefix $(CODEMIRROR)/,lib/codemirror.js lib/codemirror.css mode/sparql/sparql.js \
    addon/hint/show-hint.js addon/hint/show-hint.css addon/edit/matchbrackets.js)
PAGE_FILES := $(wildcard $(addprefix src/server/web/*.,html css js svg)) $(EDITOR_FILES)
PROGRAMS += $(BUILD)/bin/saint-serve
LINTS += lint-web

.PHONY: lint-web
all: $(BUILD)/bin/saint-serve

$(BUILD)/bin/saint-serve: $(call objects,src/server/*.c) $(BUILD)/obj/page_files.o $(TOOL_SUPPORT) $(CORE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) $(shell pkg-config --libs libmicrohttpd) -o $@

$(BUILD)/obj/page_files.c: src/server/embed.sh $(PAGE_FILES)
	@mkdir -p $(@D)
	@src/server/embed.sh $(PAGE_FILES) >$@

$(BUILD)/obj/page_files.o: $(BUILD)/obj/page_files.c
	$(COMPILE) -c $< -o $@

$(BUILD)/fuzzers/http_fields: $(call objects,src/server/form.c src/server/media.c)

$(EDITOR_FILES):
	@echo '$@ is missing. On Debian, `make packages` installs it.' >&2; exit 1

# NODE_PATH lets a Node.js from elsewhere find Debian's modules.
lint-web:
	@NODE_PATH=/usr/share/nodejs eslint --format unix src/server/web
	@tsc --project src/server/web
