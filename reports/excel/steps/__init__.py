"""A sheet for each step of the calculation, as live formulas."""
