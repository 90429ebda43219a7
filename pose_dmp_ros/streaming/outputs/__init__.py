"""Runs that command the joints, for an arm that has no Cartesian controller."""
