"""A cell into a number, a date or a word."""
