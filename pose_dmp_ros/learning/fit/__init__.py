"""From samples to the weights of a primitive, and the check that it keeps to them."""
