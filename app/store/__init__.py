"""The run folder: building, swapping and opening it, its locks, its record and its seal."""
