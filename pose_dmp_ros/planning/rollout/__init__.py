"""The spring that follows a path, and what its motion measures."""
