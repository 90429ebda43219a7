arm:
  urdf: package://example-robot-data/robots/ur_description/urdf/ur5_robot.urdf
  tip: tool0
  offset: [0, 0, 0.01]
  joints: [0, -1.5, 1.9, -2, -1.57, 0]
gripper: {width: 0.1}
tool:
  peg: {cylinder: [0.008, 0.04], pose: [0, 0, 0.02]}
bodies:
  table: {box: [1.2, 1.2, 0.04], pose: [0.5, 0, -0.02], clearance: 0, off_by: [0, 0, 0.005]}
  tray: {vessel: {profile: [[0.07, 0], [0.07, 0.02]], wall: 0.005, sides: 4}, pose: [0.5, 0, 0.2]}
  ball: {sphere: 0.03, pose: [0.6, 0.2, 0.03], mass: 0.05, friction: 0.5, colour: [1, 0, 0]}
clearance: 0.03
success:
  ball: {at: start, within: 0.01}
  table: {pressed: 6, at_most: 15, along: 0.05}
