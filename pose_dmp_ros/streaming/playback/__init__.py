"""Play a program at a speed scale, within the limits."""
