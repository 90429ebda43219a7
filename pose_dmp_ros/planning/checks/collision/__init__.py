"""Whether the arm, its tool and its load stay clear of the bodies, and of each other."""
