# A board, and a ball-shaped pad in the simulation's Panda. The tip is the pad's lowest point.
arm: {offset: [0, 0, 0.05]}
gripper: fixed
tool:
  pad: {sphere: 0.015, pose: [0, 0, -0.015], friction: 0.2, colour: [0.9, 0.8, 0.2]}
  stem: {cylinder: [0.005, 0.04], pose: [0, 0, -0.04]}
bodies:
  table: {box: [1.3, 1.2, 0.04], pose: [0.35, 0, -0.02], colour: [0.5, 0.35, 0.23]}
  board: {box: [0.2, 0.3, 0.06], pose: [0.5, 0, 0.03], clearance: 0, colour: [0.9, 0.9, 0.9]}
success:
  board: {pressed: 6, at_most: 15, along: 0.15}
