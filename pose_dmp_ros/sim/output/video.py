"""Writes camera frames to a .gif or an .mp4."""

import os
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...extras import import_extra
from ..scene import TIME_STEP

WIDTH, HEIGHT = 480, 368
STEPS_PER_FRAME = 50
GIF_SKIP = 2  # a .gif keeps every second frame, to stay small


class Video:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._gif = path.suffix.lower() == ".gif"
        if not self._gif and path.suffix.lower() != ".mp4":
            raise PoseDmpError(f"cannot write the video {path}: its name must end in .gif or .mp4")
        if path.is_dir() or not os.access(path.parent, os.W_OK):
            raise PoseDmpError(f"cannot write the video {path}: not a file in a writable folder")
        self._library = import_extra(
            *(("PIL.Image", "sim") if self._gif else ("imageio_ffmpeg", "video"))
        )
        self._count = 0
        self._images: list[Any] = []
        self._encoder: Generator[None, bytes | None, None] | None = None

    def add(self, frame: NDArray[np.uint8]) -> None:
        if not self._gif:
            if self._encoder is None:
                rate = 1 / (STEPS_PER_FRAME * TIME_STEP)
                self._encoder = self._library.write_frames(
                    str(self._path), (WIDTH, HEIGHT), fps=rate
                )
                self._encoder.send(None)
            self._encoder.send(frame.tobytes())
        elif self._count % GIF_SKIP == 0:
            # With one palette for all frames, only the pixels that change are stored.
            image = self._library.fromarray(frame)
            palette = self._images[0] if self._images else image.quantize(128, method=1)
            self._images.append(image.quantize(palette=palette, dither=0))
        self._count += 1

    def close(self) -> None:
        if self._encoder is not None:
            self._encoder.close()
        if self._images:
            first, *rest = self._images
            pause = round(1000 * GIF_SKIP * STEPS_PER_FRAME * TIME_STEP)
            first.save(self._path, save_all=True, append_images=rest, duration=pause, loop=0)
