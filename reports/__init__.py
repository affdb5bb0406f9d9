"""Views into workbook, page and terminal. Nothing here calculates capital or writes to the run."""
