"""From sending the sugar goal to its first moving setpoint, beside the peer's roll-out of 20 s."""

import tempfile
import time
from multiprocessing import Pool

from rig import Rig, until
from synthetic import HOME, move

from pose_dmp_ros import Library
from pose_dmp_ros.sim.built_in import example_primitives
from pose_dmp_ros.tasks.task import STRATEGIES

from .measuring import alternate, peer_dmp, seconds, verdict


def peer_time() -> float:
    dmp = peer_dmp(move(HOME, (0.3, 0.1, 0.1), (0.3, 0.2, 0.8), duration=20.0))
    return seconds(dmp.open_loop)


def main() -> None:
    primitives = list(example_primitives("sugar"))
    # The peer gets a process of its own, so that the arm's thread does not slow it.
    with Pool(1) as peer, tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        Library(folder).save(*primitives)
        arm = rig.add_arm()
        rig.start_all(folder)

        def latency(strategy: str) -> float:
            rig.place(primitives[0].start)
            began = time.monotonic()
            sent = rig.send([primitive.name for primitive in primitives], strategy=strategy)
            moving = until(lambda: [row for row in list(arm.twist_rows) if any(row[2])])
            sent.handle.cancel_goal_async()
            sent.result()
            time.sleep(0.2)
            return moving[0][1] - began

        for strategy in STRATEGIES:
            ours, peers = alternate(7, lambda s=strategy: latency(s), lambda: peer.apply(peer_time))
            what = f"{strategy}, {1e3 * ours:.0f} ms / the peer's {1e3 * peers:.0f} ms"
            verdict(what, ours / peers, 0.25)


if __name__ == "__main__":
    main()
