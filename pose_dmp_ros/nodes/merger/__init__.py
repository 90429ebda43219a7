"""The merger node: streams setpoints, and is the last guard before the controller."""
