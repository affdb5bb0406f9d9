VERSION = "0.5.0"

RUN_FORMAT = 5
"""The format of a run folder. Every earlier one still opens; docs/interface.md says how they differ."""
