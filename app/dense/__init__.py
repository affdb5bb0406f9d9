"""The standardised approach once more, in numpy. It reads a run's inputs and rules, and shares no code with its SQL."""
