"""The pages: one run, a history, and the causes of a move."""
