"""The primitive_library node: learns, stores and serves primitives."""
