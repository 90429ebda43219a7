# A button with no travel, which clicks at 6 N. The tip is the lowest point of the Panda's stylus.
arm: {offset: [0, 0, 0.05]}
gripper: fixed
tool:
  stylus: {sphere: 0.006, pose: [0, 0, -0.006], colour: [0.9, 0.8, 0.2]}
  stem: {cylinder: [0.004, 0.05], pose: [0, 0, -0.031]}
bodies:
  table: {box: [1.3, 1.2, 0.04], pose: [0.35, 0, -0.02], colour: [0.5, 0.35, 0.23]}
  button: {box: [0.03, 0.03, 0.06], pose: [0.5, 0, 0.03], clearance: 0, colour: [0.8, 0.1, 0.1]}
success:
  button: {pressed: 6}
