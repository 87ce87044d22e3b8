"""Measurements of SAINT-DB. docs/evaluation.md says how to run them."""
