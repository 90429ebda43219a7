# The gripper's events and the force of 10 N are the ones that were shown.
timing: careful
avoid: true
max_force: 30
steps: [take, bring, scrub, put_back, rise]
