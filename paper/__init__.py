"""The technical report: its text is template.md, and `make paper` fills in the figures."""
