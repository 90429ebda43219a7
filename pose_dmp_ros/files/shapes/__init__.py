"""The shapes in mesh files, and those of a URDF's links."""
