"""The publishers towards the controller, and what is asked of it first."""
