# The simulated Panda. Only the merger runs on simulation time; the launch file sees to that.
/**:
  ros__parameters:
    frame_id: panda_link0
    scene: sugar
    target_queue_depth: 100  # the simulated arm takes every setpoint, in lockstep
