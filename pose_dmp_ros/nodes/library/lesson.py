"""One live demonstration, from start_recording to a clean recording."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...files.formats.table.live import LIVE_WRENCH
from ...files.library import Library
from ...files.library.raw_recording import save_raw_recording
from ...files.urdf import read_arm
from ...geometry import pose
from ...geometry.quaternion import Array
from ...learning.objects import frames_by_name
from ...learning.recording import MAX_SAMPLES, Recording, recording_from_samples
from ...streaming.contact.settings import ContactSettings
from ...world.robot.arm import arm_from_urdf
from ...world.transforms import TransformTree
from ..common.hosting import HostedNode
from ..common.inputs.arm_description import ArmDescription
from ..common.inputs.poses.choice import pose_source, tip_and_arm
from ..common.inputs.transforms import Transforms
from .arm_input import ArmInput, JointInput, PoseInput
from .force_input import ForceInput
from .gripper_input import FingerJoints, GripperInput, NumberTopic
from .recorder import Recorder
from .stroke import stroke_of

_FIRST_VALUE = 3.0  # s
_STANDING, _STILL = 0.2, (0.003, 0.03)  # s, and m and rad within them


class Lesson:
    def __init__(self, node: HostedNode, description: ArmDescription, tf: Transforms) -> None:
        """Starts to record. It blocks until values come, so it is not for the executor's thread."""
        names = ("wrench_topic", "wrench_sign", "wrench_axes")
        sensor = ContactSettings(**{name: node.values[f"contact.{name}"] for name in names})
        arm = _arm_input(node, description)
        try:
            gripper = _gripper_input(node, description)
            force = ForceInput(node, sensor) if sensor.wrench_topic else None
            self.recorder = Recorder(arm, gripper, force)
        except Exception:
            arm.close()
            raise
        self.recorder.await_values(_FIRST_VALUE)
        # The frames' names come only at the end, and by then the objects may have been moved.
        self._tree: TransformTree | None = None
        self._why_no_tree = "nothing published on /tf or /tf_static when the recording began"
        if any(node.count_publishers(node.resolve_topic_name(t)) for t in ("/tf", "/tf_static")):
            try:
                self._tree = tf.snapshot()
            except PoseDmpError as error:
                self._why_no_tree = str(error)

    @property
    def frame(self) -> str:
        frames = self.recorder.arm.frames
        return min(frames) if len(frames) == 1 else ""

    def objects(self, given: Mapping[str, Array], frames: Sequence[str]) -> dict[str, Array]:
        """The given objects, and those on TF as they were when the recording began."""
        objects = dict(given)
        for name, frame in frames_by_name(frames, given).items():
            if not self._tree:
                raise PoseDmpError(f"cannot find the object {name!r}: {self._why_no_tree}")
            if not self.frame:
                raise PoseDmpError(f"cannot find {name!r} on TF: the poses name no single frame")
            objects[name] = self._tree.frame_pose(frame, self.frame)
        return objects

    def last_pose(self) -> Array:
        """Where the arm stands, with its sensor's noise averaged out."""
        arm = self.recorder.arm
        arm.check()
        times = np.array(arm.times)
        poses = arm.poses()[np.abs(times - times[-1]) <= _STANDING]
        last = pose.checked_pose("the measured pose", poses[-1])
        offsets = pose.difference(pose.normalized(poses), last)
        if not (pose.sizes(offsets) <= _STILL).all():
            raise PoseDmpError("the arm is moving; let it stand still, and try again")
        return pose.moved(last, offsets.mean(axis=0))

    def save(self, library: Library, objects: Mapping[str, Array]) -> Path:
        self.recorder.stop()
        arm, gripper = self.recorder.arm, self.recorder.gripper
        self._rows, more = np.column_stack([arm.times, arm.poses()]), arm.more_columns()
        self._gripper = gripper.values_at(self._rows[:, 0]) if gripper else None
        if self._gripper is not None and not np.isnan(self._gripper).all():
            more["gripper"] = self._gripper
        force, rows = self.recorder.force, self._rows
        forces = force.applied_at(rows[:, 0], rows[:, 1:]) if force else None
        self._forces = None if forces is None or np.isnan(forces).all() else forces
        if self._forces is not None:
            more |= {
                f"force_{axis}": each for axis, each in zip("xyz", self._forces.T, strict=True)
            }
        return save_raw_recording(library, self._rows, self.frame, more, objects).absolute()

    def cleaned(
        self, file: Path, objects: Mapping[str, Array], keep_all_rows: bool, wrench: str
    ) -> Recording:
        """What `save` has written to the file."""
        self.recorder.arm.check()
        if self.recorder.gripper:
            self.recorder.gripper.check()
        if self.recorder.full:
            message = f"only the first {MAX_SAMPLES} poses were kept"
            warnings.warn(message, PoseDmpWarning, stacklevel=1)
        rows, gripper = self._rows, self._gripper
        if gripper is not None and np.isnan(gripper).all():
            message = "no value of the gripper came, so it is left out"
            warnings.warn(message, PoseDmpWarning, stacklevel=1)
            gripper = None
        if wrench not in ("", LIVE_WRENCH):
            raise PoseDmpError(f"wrench is {wrench!r}; live forces are {LIVE_WRENCH!r}")
        if wrench and self._forces is None:
            raise PoseDmpError("no force was recorded; check the library's contact.wrench_topic")
        if not wrench and self._forces is not None:
            message = f"the forces are left out; to learn them, use --wrench {LIVE_WRENCH}"
            warnings.warn(message, PoseDmpWarning, stacklevel=1)
        above = 1 + bool(self.frame) + len(objects)  # lines of the file before its samples
        return recording_from_samples(
            rows[:, 0],
            rows[:, 1:4],
            rows[:, 4:],
            frame=self.frame,
            source=file.name,
            rows=above + np.arange(1, len(rows) + 1),
            gripper=gripper,
            objects=objects,
            keep_all_rows=keep_all_rows,
            forces=self._forces if wrench else None,
        )


def _arm_input(node: HostedNode, description: ArmDescription) -> ArmInput:
    tip, urdf, frame = (node.values[f"teaching.{name}"] for name in ("tip", "urdf", "frame"))
    arm = None
    if urdf and not tip:
        raise PoseDmpError("teaching.urdf is set, so teaching.tip must name the tool's link")
    if not tip:
        if node.values["pose_source"] != "joint_states":
            return PoseInput(node, pose_source(node, node.values))
        (tip, arm), frame = tip_and_arm(node.values), frame or node.values["frame_id"]
    arm = arm or (read_arm(urdf, tip) if urdf else arm_from_urdf(description.urdf(), tip))
    arm = arm.in_frame(frame)
    return JointInput(node, arm, frame.lstrip("/") or arm.base)


def _gripper_input(node: HostedNode, description: ArmDescription) -> GripperInput | None:
    joints, topic = node.values["teaching.gripper"], node.values["teaching.gripper_topic"]
    if not joints:
        return NumberTopic(node, topic, _FIRST_VALUE) if topic else None
    names = [name.strip() for name in joints.split("+")]
    stroke = stroke_of(names, node.values, _urdf(node, description))
    return FingerJoints(node, topic or "joint_states", names, stroke)


def _urdf(node: HostedNode, description: ArmDescription) -> str:
    """An empty string if there is none."""
    with suppress(PoseDmpError, OSError):
        if file := node.values["teaching.urdf"]:
            return Path(file).expanduser().read_text(errors="replace")
        if node.count_publishers(node.resolve_topic_name("robot_description")):
            return description.urdf()
    return ""
