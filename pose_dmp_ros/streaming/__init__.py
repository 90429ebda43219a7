"""All that the merger does each tick."""
