"""Bounds on input, well above real use. docs/reading-files.md states them."""

UNPACKED_BYTES = 1 << 30
"""The most that all parts of one workbook may hold, unpacked."""

PART_BYTES = 64 << 20
"""The most that a workbook's styles or sheet list may hold, since those are parsed whole."""

ROW_BYTES = 8 << 20
"""The longest row, as XML or as a line of text."""

COLUMNS = 1_000
CELL_CHARACTERS = 32_767

AMOUNT = 1e17
"""Keeps squared sums inside the 128-bit integers of exact_sum."""

YEARS_LEFT = 100
"""The longest maturity that may be given as a length of time."""

HEADER_ROWS = 60
"""How many filled rows are searched for a header."""

LISTED_FAULTS = 100_000
"""How many faults of one kind a refusal lists. All are counted."""

SAMPLE = 2000
"""How many of a label's values show what it holds."""
