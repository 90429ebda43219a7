"""What changes a plan while it runs."""
