"""What is asked: a task and its steps, to and from plain data."""
