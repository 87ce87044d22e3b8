# `make lint` checks the form of everything that git knows or would add. `make format` rewrites the C files.
# clang-tidy leaves a stamp for each file, and looks again when the file or any header changes.
SOURCE_FILES = $(wildcard $(shell git ls-files --cached --others --exclude-standard))
C_FILES = $(filter %.c %.h,$(SOURCE_FILES))
PYTHON_FILES = $(filter %.py,$(SOURCE_FILES))
SHELL_FILES = $(shell grep -lIsE '^.!/bin/(ba)?sh' $(SOURCE_FILES)) packaging/completion.bash
LINTS += lint-format lint-python lint-shell lint-man lint-tidy

.PHONY: lint run-lints format lint-format lint-python lint-shell lint-man lint-tidy
lint:
	@mk/install-packages build lint
	@+$(MAKE_AFRESH) --keep-going --output-sync=target run-lints

format:
	@clang-format -i $(C_FILES)

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-python:
	@$(PYTHON) -m flake8 $(PYTHON_FILES)
	@$(PYTHON) -m mypy --no-error-summary $(filter-out tests/cli/% tests/server/%,$(PYTHON_FILES))

lint-shell:
	@shellcheck $(SHELL_FILES)

lint-man:
	@mandoc -Tlint -Wwarning packaging/man/*

.SECONDEXPANSION:
run-lints: $$(LINTS)

lint-tidy:
	@+$(MAKE) --no-print-directory --silent $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(SOURCE_FILES)))

# The analyser's own limit on the paths through one function takes four times as long.
TIDY_FLAGS := -Xclang -analyzer-config -Xclang max-nodes=40000
$(BUILD)/tidy/%.ok: %.c .clang-tidy $(wildcard */*.h */*/*.h)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(PREPROCESS) -Isrc $(TIDY_FLAGS) $(WARNINGS) -Werror >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
