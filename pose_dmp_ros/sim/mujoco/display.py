"""MuJoCo's window and offscreen camera. Only these need OpenGL."""

import importlib
import os
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...extras import import_extra
from ..output.camera import Camera
from ..output.video import HEIGHT, WIDTH


class OffscreenCamera:
    def __init__(self, model: Any, camera: Camera) -> None:
        self._mujoco = mujoco = import_extra("mujoco", "sim")
        self._model = model
        backend = os.environ.get("MUJOCO_GL") or "egl"  # EGL needs no display
        try:
            self._gl = importlib.import_module(f"mujoco.{backend}").GLContext(WIDTH, HEIGHT)
            self._gl.make_current()
            self._context = mujoco.MjrContext(model, mujoco.mjtFontScale.mjFONTSCALE_100)
        except Exception as error:  # PyOpenGL fails in many ways when a library is missing
            raise PoseDmpError(
                f"--video needs OpenGL, which did not start ({backend}: {type(error).__name__}); "
                "install it with: apt install libegl1 libgl1 libgl1-mesa-dri"
            ) from error
        mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, self._context)
        self._scene = mujoco.MjvScene(model, maxgeom=model.ngeom + 100)
        self._camera = mujoco.MjvCamera()
        _aim(self._camera, camera)

    def picture(self, data: Any) -> NDArray[np.uint8]:
        mujoco = self._mujoco
        everything, area = mujoco.mjtCatBit.mjCAT_ALL, mujoco.MjrRect(0, 0, WIDTH, HEIGHT)
        self._gl.make_current()
        mujoco.mjv_updateScene(
            self._model, data, mujoco.MjvOption(), None, self._camera, everything, self._scene
        )
        mujoco.mjr_render(area, self._scene, self._context)
        pixels = np.empty((HEIGHT, WIDTH, 3), np.uint8)
        mujoco.mjr_readPixels(pixels, None, area, self._context)
        return pixels[::-1]

    def close(self) -> None:
        self._context.free()
        self._gl.free()


class Window:
    def __init__(self, model: Any, data: Any, camera: Camera) -> None:
        # Checked first, because MuJoCo ends the whole process when it cannot open a window.
        glfw = import_extra("glfw", "sim")
        if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) or not glfw.init():
            raise PoseDmpError("--view needs a display, and none can be opened; try --video")
        before = set(threading.enumerate())
        self._viewer = import_extra("mujoco.viewer", "sim").launch_passive(
            model, data, show_left_ui=False, show_right_ui=False
        )
        self._threads = set(threading.enumerate()) - before
        with self._viewer.lock():
            _aim(self._viewer.cam, camera)

    def redraw(self) -> None:
        if self._viewer.is_running():
            self._viewer.sync()

    def close(self) -> None:
        self._viewer.close()
        for thread in self._threads:  # Python crashes on exit if the window is still drawing
            thread.join(5.0)


def _aim(view: Any, camera: Camera) -> None:
    view.lookat[:] = camera.target
    view.distance, view.azimuth, view.elevation = camera.distance, camera.azimuth, camera.elevation
