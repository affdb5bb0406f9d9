"""One file for each question put to a finished run, named after its command. Each takes a connection."""
