VERSION = "0.4.1"

RUN_FORMAT = 4
"""Of a run folder. Every earlier format still opens; docs/interface.md says how they differ."""
