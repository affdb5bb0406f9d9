"""The stages that every table passes: cells, verdicts, a map or a ladder, and typed columns.

A stage knows what a layout declares, and no layout by name.
"""
