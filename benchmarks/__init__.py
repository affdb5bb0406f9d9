"""Whole processes timed in turn on seeded books. `make bench` runs them."""
