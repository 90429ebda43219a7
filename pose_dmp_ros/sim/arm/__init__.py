"""The Panda's model and its controller, the same for every simulator."""
