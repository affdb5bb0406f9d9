VERSION = "0.3.1"

RUN_FORMAT = 3
"""Of a run folder. Every earlier format still opens; docs/interface.md says how they differ."""
