"""The library node: serves the primitives on disk, and learns from files or from the arm."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup, ReentrantCallbackGroup
from std_srvs.srv import Trigger

from ...errors import PoseDmpError, PoseDmpWarning
from ...files.library import Library
from ...files.recordings import read_recording
from ...files.teaching import learn_parts, save_raw_recording
from ...geometry.quaternion import Array
from ...learning.recording import MAX_SAMPLES, Recording, recording_from_samples
from ...msg import LearnOptions, PrimitiveInfo
from ...srv import GetPrimitives, LearnPrimitives, ListPrimitives, RemovePrimitive, StopRecording
from ..common.conversions import pose_from_msg
from ..common.hosting import HostedNode, run_node
from ..common.primitive_messages import info_from_primitive, msg_from_primitive
from .parameters import PARAMETERS
from .recorder import Recorder

_FIRST_POSE = 3.0  # s
_READING = (
    "topic",
    "rate",
    "unit",
    "quaternion",
    "frame",
    "columns",
    "angles",
    "gripper",
    "urdf",
    "tip",
)


class PrimitiveLibrary(HostedNode):
    def __init__(self) -> None:
        super().__init__("primitive_library", PARAMETERS)
        self._library = Library(self.values["library_path"])
        self._recorder: Recorder | None = None
        any_time, in_turn = ReentrantCallbackGroup(), MutuallyExclusiveCallbackGroup()
        for kind, name, callback, group in (
            (ListPrimitives, "list", self._list, any_time),
            (GetPrimitives, "get", self._get, any_time),
            (LearnPrimitives, "learn", self._learn, any_time),
            (RemovePrimitive, "remove", self._remove, any_time),
            (Trigger, "start_recording", self._start_recording, in_turn),
            (StopRecording, "stop_recording", self._stop_recording, in_turn),
        ):
            self.create_service(kind, f"primitive_library/{name}", callback, callback_group=group)

    def work(self) -> int:
        self.get_logger().info(f"{len(self._library.ids())} primitives in {self._library.path}")
        super().work()
        recorder, self._recorder = self._recorder, None
        if recorder:
            file = self._keep(recorder.stop(), recorder)
            self.get_logger().warning(f"shut down while recording; the poses are in {file}")
        return 0

    async def _list(self, _request: Any, response: ListPrimitives.Response) -> Any:
        def job() -> None:
            response.primitives = [info_from_primitive(p) for p in self._library.primitives()]

        return await self.answer(response, job)

    async def _get(self, request: GetPrimitives.Request, response: GetPrimitives.Response) -> Any:
        def job() -> None:
            response.primitives = [msg_from_primitive(self._library.get(id)) for id in request.ids]

        return await self.answer(response, job)

    async def _remove(self, request: RemovePrimitive.Request, response: Any) -> Any:
        return await self.answer(response, lambda: self._library.remove(request.id))

    async def _learn(self, request: LearnPrimitives.Request, response: Any) -> Any:
        def job() -> None:
            options = request.options
            reading: dict[str, Any] = {
                **{name: getattr(request, name) or None for name in _READING},
                "objects": _given_objects(options),
                "object_frames": list(options.object_frames),
                "keep_all_rows": options.keep_all_rows,
            }
            takes = [read_recording(file, **reading) for file in request.files]
            response.primitives = self._teach(takes, options)

        return await self.answer(response, job)

    async def _start_recording(self, _request: Any, response: Trigger.Response) -> Any:
        if self._recorder:
            response.message = "already recording; call stop_recording first"
            return response
        recorder = Recorder(self, self.values["current_pose_topic"])
        response.success = await self.in_thread(lambda: recorder.receiving.wait(_FIRST_POSE))
        if response.success:
            self._recorder, response.message = recorder, f"recording {recorder.topic}"
        else:
            recorder.stop()
            response.message = f"no measured pose has come on {recorder.topic}"
        return response

    async def _stop_recording(self, request: StopRecording.Request, response: Any) -> Any:
        recorder, self._recorder = self._recorder, None
        if recorder is None:
            response.message = "not recording; call start_recording first"
            return response
        rows = recorder.stop()

        def job() -> None:
            try:
                file = self._keep(rows, recorder)
            except OSError as error:
                self._recorder = recorder
                raise PoseDmpError(
                    f"cannot save the recording ({error}); it is kept, so mend that and call again"
                ) from error
            response.recording_file = str(file)
            response.primitives = self._teach([_cleaned(rows, recorder, file)], request.options)

        return await self.answer(response, job)

    def _keep(self, rows: Array, recorder: Recorder) -> Path:
        frame = min(recorder.frames) if len(recorder.frames) == 1 else ""
        return save_raw_recording(self._library, rows, frame).absolute()

    def _teach(self, takes: Sequence[Recording], options: LearnOptions) -> list[PrimitiveInfo]:
        primitives, _ = learn_parts(
            takes,
            self._library,
            name=options.name or None,
            names=list(options.names) or None,
            no_segment=options.no_segment,
            kernels=options.kernels or None,
            stiffness=options.stiffness or None,
            force=options.force,
        )
        self._library.save(*primitives, force=options.force)
        return [info_from_primitive(primitive) for primitive in primitives]


def _given_objects(options: LearnOptions) -> dict[str, Array]:
    objects = {each.name: pose_from_msg(each.pose) for each in options.objects}
    if len(objects) < len(options.objects):
        raise PoseDmpError(f"an object is given twice: {[each.name for each in options.objects]}")
    return objects


def _cleaned(rows: Array, recorder: Recorder, file: Path) -> Recording:
    if len(recorder.frames) > 1:
        raise PoseDmpError(f"the poses came in several frames: {sorted(recorder.frames)}")
    if recorder.full:
        warnings.warn(f"only the first {MAX_SAMPLES} poses were kept", PoseDmpWarning, stacklevel=1)
    frame = min(recorder.frames)
    return recording_from_samples(
        rows[:, 0], rows[:, 1:4], rows[:, 4:], frame=frame, source=file.name
    )


def main() -> int:
    return run_node(PrimitiveLibrary)
