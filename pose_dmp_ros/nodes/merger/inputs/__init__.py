"""What the loop takes in besides commands."""
