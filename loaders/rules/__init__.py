"""Rulebook folders: reading, checking, upgrading and copying them."""
