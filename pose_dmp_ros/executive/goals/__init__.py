"""One goal: its state, its course, and its runs."""
