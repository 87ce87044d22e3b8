# `make packages` installs what the build needs. `make demo` does so too, then builds, loads and queries.
# It builds everything, or a `sudo make install` after it would leave files of root's in build/.
.PHONY: packages demo
packages:
	@mk/install-packages build

demo: packages
	@echo 'Building...'
	@+$(MAKE_AFRESH) --silent all
	@datasets/demo/run $(BUILD)
