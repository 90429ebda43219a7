"""A task planner: plan the sugar task, run it, and follow a cup that is moved during the scoop.

Start the simulation as docs/how-to/planners.md shows, then:

    python3 examples/move_the_cup.py --ros-args -r __ns:=/sim
"""

import rclpy
from rclpy.node import Node

from pose_dmp_ros.action import ExecuteSequence
from pose_dmp_ros.nodes.client import GoalMoveError, SequenceClient, SequenceError
from pose_dmp_ros.srv import GetPrimitives

SEQUENCE = ["scoop", "pour", "retreat"]
POUR = SEQUENCE.index("pour")
CUP_SHIFT = 0.05  # m along y; a camera would tell


def add_sugar(node: Node, arm: SequenceClient) -> None:
    library = node.create_client(GetPrimitives, "primitive_library/get")
    plan = arm.plan(SEQUENCE, "bridge")
    print(f"planned {plan.duration:.1f} s, at up to {plan.peaks.linear_speed:.2f} m/s")

    library.wait_for_service()
    reply = library.call_async(GetPrimitives.Request(ids=["pour"]))
    rclpy.spin_until_future_complete(node, reply)
    over_the_cup = reply.result().primitives[0].info.goal
    over_the_cup.position.y += CUP_SHIFT
    told = False

    def watch(feedback: ExecuteSequence.Feedback) -> None:
        nonlocal told
        if feedback.progress > 0.2 and not told:
            told = True
            try:
                arm.move_goal(POUR, over_the_cup)
                print(f"moved the goal of 'pour' during {feedback.primitive_id!r}")
            except GoalMoveError as error:
                print(f"cannot follow the cup: {error}")
                arm.cancel()

    result = arm.execute(SEQUENCE, "bridge", on_feedback=watch)
    print(f"done in {result.duration:.1f} s")


def main() -> None:
    rclpy.init()
    node = Node("sugar_planner")
    with SequenceClient(node) as arm:
        try:
            add_sugar(node, arm)
        except SequenceError as error:
            raise SystemExit(f"{type(error).__name__}: {error}") from None
    rclpy.shutdown()


if __name__ == "__main__":
    main()
