"""From raw samples to primitives."""
