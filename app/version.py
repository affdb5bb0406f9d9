VERSION = "0.1.0"

RUN_FORMAT = 1
"""Of a run folder. docs/run-folder.md says what it covers."""
