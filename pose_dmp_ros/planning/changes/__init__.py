"""Changes to a plan while it runs."""
