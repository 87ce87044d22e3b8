# `make bench` measures SAINT-DB beside the peers that it finds, and writes to build/bench/. RDF3X names the folder of
# RDF-3X's programs. BENCH passes further options, such as BENCH='--quick --parts workloads'; BENCH=--help lists them.
.PHONY: bench
bench:
	@mk/install-packages build bench
	@+$(MAKE_AFRESH) --silent all
	@$(PYTHON) -B -m eval.bench --build $(BUILD) $(if $(RDF3X),--rdf3x '$(RDF3X)') $(BENCH)
