"""Bytes into rows of cells. Nothing here knows about banking."""
