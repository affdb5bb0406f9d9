"""Which table is which: the layouts, and how a table is known by its headers or by a map."""
