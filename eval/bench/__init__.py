"""SAINT-DB beside other stores and against its own targets. Run it with `make bench`."""
