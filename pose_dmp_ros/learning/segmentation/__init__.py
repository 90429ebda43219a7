"""Where a recording is cut into the parts that become primitives."""
