"""What a plan is held against, when it is new and after each live change."""
