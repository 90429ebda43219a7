"""The repairs of raw samples. Each works on times and rows of poses."""
