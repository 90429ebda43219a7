"""The commands that run a task on a simulated arm."""
