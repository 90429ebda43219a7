# Stands in for the hand that guides the arm while the tutorial records: it takes the simulated
# block and sets it in the tray. A real arm is guided by you, and needs no such file.
steps:
  - wait: 1
  - move_to: [0.48, -0.18, 0.15, 1, 0, 0, 0]
  - wait: 0.3
  - move_to: [0.48, -0.18, 0.055]
  - wait: 0.5
  - gripper: 0.04
  - wait: 0.5
  - move_by: [0, 0, 0.12]
  - wait: 0.3
  - move_to: [0.48, 0.18, 0.175]
  - wait: 0.3
  - move_to: [0.48, 0.18, 0.06]
  - wait: 0.5
  - gripper: 0.08
  - wait: 0.5
  - move_by: [0, 0, 0.15]
