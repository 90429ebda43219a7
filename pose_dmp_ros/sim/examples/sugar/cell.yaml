# A bowl of sugar and a cup. No URDF is named, so the simulation's Panda holds the spoon.
arm: {offset: [0.0148492, 0, 0.1119203]}  # from between the fingertips to the spoon's middle
gripper: fixed
tool:
  spoon:
    vessel: {profile: [[0.013, 0], [0.025, 0.009]], wall: 0.001, sides: 8}
    pose: [-0.0028284, 0, 0.0028284, -0.9238795, 0, -0.3826834, 0]
    colour: &brass [0.8, 0.65, 0.25]
  handle: {box: [0.003, 0.009, 0.09], pose: [-0.0148492, 0, -0.0669203], colour: *brass}
bodies:
  table: {box: [1.3, 1.2, 0.04], pose: [0.35, 0, -0.02], colour: [0.5, 0.35, 0.23]}
  bowl:
    vessel:  # part of a sphere with a radius of 52 mm
      profile: [[0.009922, 0], [0.028321, 0.007434], [0.042596, 0.021219], [0.05121, 0.042015]]
    pose: [0.5, -0.04, 0.004]
    clearance: 0  # the spoon may touch its inside
    colour: [0.15, 0.35, 0.7]
  cup:
    vessel: {profile: [[0.036, 0], [0.042, 0.055]]}
    pose: [0.5, 0.14, 0.004]
    colour: [0.2, 0.65, 0.5, 0.4]
  grains: {sphere: 0.0045, mass: 0.000607, count: 32, in: bowl, friction: 0.3, colour: [1, 1, 1]}
success:
  grains: {in: cup, at_least: 5, spilled: 1}
