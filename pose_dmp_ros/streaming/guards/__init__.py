"""Watch the arm and the stream, and keep both safe."""
