"""Files and rulebooks into typed tables, each row with its file, sheet and row number. Nothing here calculates."""
