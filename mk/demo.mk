# `make packages` installs what the build needs. `make demo` does so too, then builds, loads and queries.
.PHONY: packages demo
packages:
	@mk/install-packages build

demo: packages
	@echo 'Building...'
	@+$(MAKE_AFRESH) --silent $(BUILD)/bin/sim-build $(BUILD)/bin/saint-query
	@datasets/demo/run $(BUILD)
