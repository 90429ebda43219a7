"""What several nodes use. It imports none of them."""
