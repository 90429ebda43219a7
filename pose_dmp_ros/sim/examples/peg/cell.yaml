# A peg of 16 mm, and a hole of 17 mm that is 20 mm deep. The tip is the middle of the peg's end.
arm: {offset: [0, 0, 0.05]}
gripper: fixed
tool:
  peg: {cylinder: [0.008, 0.06], pose: [0, 0, -0.03], colour: [0.9, 0.8, 0.2]}
bodies:
  table: {box: [1.3, 1.2, 0.04], pose: [0.35, 0, -0.02], colour: [0.5, 0.35, 0.23]}
  stand: {box: [0.05, 0.05, 0.038], pose: [0.5, 0, 0.019]}
  socket:
    vessel: {profile: [[0.0085, 0], [0.0085, 0.02]], wall: 0.012, sides: 16}
    pose: [0.5, 0, 0.05]
    clearance: 0
    colour: [0.2, 0.65, 0.5]
success:
  socket: {pressed: 2, depth: 0.018}
