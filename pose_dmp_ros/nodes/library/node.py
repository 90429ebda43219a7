"""The library node: serves the primitives on disk, and learns from files or from the arm."""

import threading
import warnings
from collections.abc import Sequence
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup, ReentrantCallbackGroup
from std_srvs.srv import Trigger

from ...errors import PoseDmpError, PoseDmpWarning
from ...files.library import Library
from ...files.library.history import History
from ...files.library.usage import warn_of_tasks_using
from ...files.recordings import read_recording
from ...files.teaching import learn_parts, store
from ...geometry.quaternion import Array
from ...learning.objects import objects_by_take
from ...learning.recording import Recording
from ...learning.still import standing_at
from ...msg import LearnOptions
from ...srv import (
    GetPrimitives,
    InternalLibrary,
    LearnPrimitives,
    ListPrimitives,
    RemovePrimitive,
    StopRecording,
)
from ..common.hosting import HostedNode, run_node
from ..common.inputs.arm_description import ArmDescription
from ..common.inputs.transforms import Transforms
from ..common.messages.conversions import pose_from_msg
from ..common.messages.primitives import info_from_primitive, info_from_summary, msg_from_primitive
from ..common.private_names import LIBRARY
from .delivery import Delivery
from .lesson import Lesson
from .parameters import PARAMETERS

_LONGEST_SAVE = 120.0  # s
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
        self._delivery = Delivery(self._library)
        self._sources = ArmDescription(self), Transforms(self)
        self._lesson: Lesson | None = None
        self._awaits_objects: Lesson | None = None  # saved, but its objects were not found
        self._saving = threading.Lock()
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
        self.create_service(InternalLibrary, LIBRARY, self._deliver, callback_group=any_time)

    def work(self) -> int:
        self.get_logger().info(f"{len(self._library.ids())} primitives in {self._library.path}")
        threading.Thread(target=self._look_through, daemon=True).start()
        super().work()
        self._saving.acquire(timeout=_LONGEST_SAVE)
        lesson, self._lesson = self._lesson, None
        if lesson:
            file = lesson.save(self._library, {})
            self.get_logger().warning(f"shut down while recording; the poses are in {file}")
        return 0

    async def _list(self, _request: Any, response: ListPrimitives.Response) -> Any:
        def job() -> None:
            response.primitives = list(map(info_from_summary, self._library.summaries()))
            response.tasks = self._library.task_names()
            response.library_path = str(self._library.path.absolute())

        return await self.answer(response, job)

    async def _get(self, request: GetPrimitives.Request, response: GetPrimitives.Response) -> Any:
        def job() -> None:
            response.primitives = [
                msg_from_primitive(self._library.get(id), self._library.summary(id).warning)
                for id in request.ids
            ]

        return await self.answer(response, job)

    async def _deliver(self, request: InternalLibrary.Request, response: Any) -> Any:
        return await self.answer(response, lambda: self._delivery.serve(request, response))

    async def _remove(self, request: RemovePrimitive.Request, response: Any) -> Any:
        def job() -> None:
            History(self._library).change(f"removed {request.id}", [], [request.id])
            warn_of_tasks_using(self._library, [request.id], "which is gone now")

        return await self.answer(response, job)

    async def _learn(self, request: LearnPrimitives.Request, response: Any) -> Any:
        def job() -> None:
            options = request.options
            reading: dict[str, Any] = {
                **{name: getattr(request, name) or None for name in _READING},
                "object_frames": list(options.object_frames),
                "keep_all_rows": options.keep_all_rows,
                "cell": options.cell or None,
                "wrench": options.wrench or None,
                "episode": None if options.episode == -1 else options.episode,
                "orientation": list(options.orientation) or None,
                "calibration": options.calibration or None,
            }
            layouts = _given_objects(options, len(request.files))
            takes = [
                read_recording(file, objects=objects, **reading)
                for file, objects in zip(request.files, layouts, strict=True)
            ]
            self._teach(takes, options, response)

        return await self.answer(response, job)

    async def _start_recording(self, _request: Any, response: Trigger.Response) -> Any:
        if self._lesson:
            response.message = "already recording; call stop_recording first"
            return response

        def job() -> None:
            self._lesson, self._awaits_objects = Lesson(self, *self._sources), None

        await self.answer(response, job)
        if self._lesson:
            topics = " and ".join(self._lesson.recorder.topics)
            response.message = "; ".join(filter(None, [f"recording {topics}", response.message]))
        return response

    async def _stop_recording(self, request: StopRecording.Request, response: Any) -> Any:
        lesson, options = self._lesson or self._awaits_objects, request.options
        if lesson is None:
            response.message = "not recording; call start_recording first"
            return response
        lesson.recorder.stop()

        def keep_pose() -> None:
            self._lesson = self._awaits_objects = None
            objects = lesson.objects(_given_objects(options, 1)[0], options.object_frames)
            primitive = standing_at(lesson.last_pose(), request.pose, lesson.frame, objects)
            store(self._library, [primitive], options.force)
            response.primitives, response.starts = [info_from_primitive(primitive)], [0.0]

        def job() -> None:
            objects, problem = {}, None
            try:
                objects = lesson.objects(_given_objects(options, 1)[0], options.object_frames)
            except PoseDmpError as error:
                problem = error
            try:
                # Until it is on disk, a shutdown has to save it, or wait for this.
                with self._saving:
                    file = lesson.save(self._library, objects)
                    self._lesson = self._awaits_objects = None
            except OSError as error:
                raise PoseDmpError(
                    f"cannot save the recording ({error}); it is kept, so mend that and call again"
                ) from error
            response.recording_file = str(file)
            if problem:
                self._awaits_objects = lesson
                raise PoseDmpError(f"{problem}; the recording is kept, so you can call again")
            if not request.save_only:
                take = lesson.cleaned(file, objects, options.keep_all_rows, options.wrench)
                self._teach([take], options, response)

        return await self.answer(response, keep_pose if request.pose else job)

    def _look_through(self) -> None:
        """What is damaged or implausible goes into the log."""
        for each in self._library.summaries():
            if each.warning:
                warnings.warn(f"{each.name}: {each.warning}", PoseDmpWarning, stacklevel=1)

    def _teach(self, takes: Sequence[Recording], options: LearnOptions, response: Any) -> None:
        primitives, response.starts = learn_parts(
            takes,
            self._library,
            name=options.name or None,
            names=list(options.names) or None,
            no_segment=options.no_segment,
            kernels=options.kernels or None,
            stiffness=options.stiffness or None,
            force=options.force,
            from_time=options.from_time or None,
            to_time=options.to_time or None,
            cuts=list(options.cuts),
        )
        store(self._library, primitives, options.force)
        response.primitives = [info_from_primitive(primitive) for primitive in primitives]


def _given_objects(options: LearnOptions, takes: int) -> list[dict[str, Array]]:
    return objects_by_take(
        [(each.name, pose_from_msg(each.pose)) for each in options.objects], takes
    )


def main() -> int:
    return run_node(PrimitiveLibrary)
