"""What the merger tells the sequencer about a run."""

from ...msg import InternalStatus
from ...streaming.run import Run


def status_from_run(run: Run, run_id: int, now: float) -> InternalStatus:
    return InternalStatus(
        run_id=run_id,
        time=now,
        ended=run.ended,
        error_code=int(run.fault.code) if run.fault else 0,
        error_msg=str(run.fault or ""),
        elapsed=run.elapsed,
        path_time=run.path_time,
        speed_scale=run.speed_scale,
        position_error=run.tracking.errors[0],
        orientation_error=run.tracking.errors[1],
        setpoint=run.setpoint.pose,
        holding=-1 if run.holding is None else run.holding,
        following=run.following.summary()[:6] if run.ended else (),
    )
