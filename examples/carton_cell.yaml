# The built-in pick and place, with a carton in the way:
#   pose-dmp simulate --task pick_place --cell examples/carton_cell.yaml --avoid
bodies:
  table: {box: [1.3, 1.2, 0.04], pose: [0.35, 0, -0.02], colour: [0.5, 0.35, 0.23]}
  tray:
    vessel: {profile: [[0.07, 0], [0.07, 0.02]], sides: 4}
    pose: [0.48, 0.24, 0.004]
    colour: [0.2, 0.65, 0.5]
  block: {box: [0.04, 0.04, 0.06], pose: [0.48, -0.24, 0.03], mass: 0.05}
  carton: {box: [0.24, 0.06, 0.24], pose: [0.48, 0, 0.12], colour: [0.85, 0.3, 0.25]}
success:
  block: {in: tray}
