# The recording has no forces.
max_force: 25
steps:
  - align
  - {primitive: insert, press: [0, 0, -8], search: 0.004, tolerance: 0.002}
