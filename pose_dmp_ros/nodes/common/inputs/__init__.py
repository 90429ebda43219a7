"""Topics that are read on demand, at no cost to the executor in between."""
