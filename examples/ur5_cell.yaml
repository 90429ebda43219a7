# The built-in pick and place, on a UR5. Its URDF comes with the `sim` extra.
#   pose-dmp simulate --task pick_place --cell examples/ur5_cell.yaml
arm: {urdf: package://example-robot-data/robots/ur_description/urdf/ur5_robot.urdf, tip: tool0}
gripper: parallel
bodies:
  table: {box: [1.3, 1.2, 0.04], pose: [0.35, 0, -0.02], colour: [0.5, 0.35, 0.23]}
  tray:
    vessel: {profile: [[0.07, 0], [0.07, 0.02]], sides: 4}
    pose: [0.48, 0.18, 0.004]
    colour: [0.2, 0.65, 0.5]
  block: {box: [0.04, 0.04, 0.06], pose: [0.48, -0.18, 0.03], mass: 0.05}
success:
  block: {in: tray}
