# Since the demonstration the sponge has moved, a carton has come, and the tray stands 8 mm higher.
bodies:
  table: {box: [1.3, 1.2, 0.04], pose: [0.35, 0, -0.02], colour: [0.5, 0.35, 0.23]}
  tray:
    vessel: {profile: [[0.14, 0], [0.14, 0.015]], wall: 0.012, sides: 4}
    pose: [0.48, 0.28, 0.004]
    off_by: [0, 0, 0.008]  # the planner is not told
    clearance: 0
    colour: [0.2, 0.65, 0.5]
  sponge:
    box: [0.07, 0.04, 0.05]
    pose: [0.52, -0.31, 0.025, 0, 0, 0.1494, 0.9888]
    mass: 0.14  # it is wet
    colour: [0.95, 0.85, 0.2]
  carton: {box: [0.07, 0.07, 0.24], pose: [0.5, -0.02, 0.12], colour: [0.85, 0.3, 0.25]}
success:
  tray: {pressed: 8, at_most: 12, along: 0.15}
  sponge: {at: start, within: 0.01}
