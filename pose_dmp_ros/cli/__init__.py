"""The `pose-dmp` command: one module for each of its commands."""
