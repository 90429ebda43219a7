"""What the numbers themselves say about a reading."""
