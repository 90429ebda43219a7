"""Bend a motion round what is in its way."""
