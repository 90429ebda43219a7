"""How often the executive acts and how long it waits, in seconds."""

STEP = 0.005  # between two steps while a goal is open; a cancel waits this long at most
FREEZE = 0.2  # a longer gap between two steps means that we were frozen
FRESH = 0.2  # an older status may be of a run that has ended since

BEAT = 0.04
GREETING = 0.5  # between two greetings, which keep the speed when the merger restarts
ASK_AGAIN = 0.5  # a request is lost if it is sent just as the merger restarts
MERGER_PATIENCE = 6.0  # a run that an unanswered start has begun is over by then
LAST_CHANCE = 1.0  # without a heartbeat, in which a merger that we cannot hear has braked
LONGEST_BRAKING = 10.0

DISCOVERY = 2.0  # for a pose, a controller or a gripper that may only be slow to appear
YOUTH = 7.0  # DDS is slower still to find a merger that replaces a killed one
PLANNER_PATIENCE = 5.0  # for a first keep-alive
GRIPPER_REPLY = 3.0
