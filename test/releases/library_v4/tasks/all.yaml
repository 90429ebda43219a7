timing: fit
max_force: 30
avoid: false
steps:
  - move_to: [0.4, 0, 0.4, 1, 0, 0, 0]
  - grid: {object: tray, count: [2, 1], spacing: [0.05, 0.05]}
    steps:
      - {primitive: reach, retries: 2, offset: [0, 0, 0.01]}
      - {primitive: reach, reverse: true}
  - repeat: 2
    steps: [wait: 0.5]
  - gripper: 0.08
  - {touch: [0, 0, -0.03], force: 5}
  - wipe
  - {move_by: [0, 0, -0.01], press: [0, 0, -5], search: 0.004, tolerance: 0.002}
