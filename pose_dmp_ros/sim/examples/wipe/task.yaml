# The force is the one that was shown.
max_force: 30
steps: [lower, wipe, leave]
