"""The standardised approach once more, pair by pair in numpy. It reads a run's inputs and rules, not its SQL."""
