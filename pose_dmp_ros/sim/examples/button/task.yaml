# The recording has no forces. It stops 15 mm over the button.
max_force: 25
steps:
  - point
  - {touch: [0, 0, -0.035], force: 8}
  - retract
