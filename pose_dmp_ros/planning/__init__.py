"""From primitives to a checked plan of the whole motion."""
