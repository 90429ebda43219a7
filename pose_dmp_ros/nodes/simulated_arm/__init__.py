"""The simulated_arm node: a controller and its physics."""
