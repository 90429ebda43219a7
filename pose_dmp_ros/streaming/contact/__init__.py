"""Work by touch: keep a force by shifting the target, and limit it."""
