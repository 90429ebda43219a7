"""Find and read the mesh files that a cell or a URDF names."""

import os
import sys
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...errors import PoseDmpError
from ...extras import missing
from ...geometry.quaternion import Array
from ...world.shapes import Shape
from ...world.solids import collision_library

MAX_FILE_BYTES = 20 * 10**6
MAX_TRIANGLES = 100_000
_LARGEST = 20.0  # m
_SUFFIXES = (".stl", ".obj", ".dae")


def find_file(name: str, folder: Path) -> Path:
    """For a path from `folder`, a `file://` or a `package://`."""
    if not name.startswith("package://"):
        return folder / os.path.expanduser(name.removeprefix("file://"))
    package, _, inner = name.removeprefix("package://").partition("/")

    def listed(variable: str) -> list[Path]:
        return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]

    prefixes = [*listed("AMENT_PREFIX_PATH"), *(Path(each, "cmeel.prefix") for each in sys.path)]
    shares = [prefix / "share" for prefix in (*prefixes, Path(sys.prefix))]
    for place in (*shares, *listed("ROS_PACKAGE_PATH"), folder, *folder.parents):
        if os.path.isfile(place / package / inner):
            return place / package / inner
    if package == "example-robot-data" and not any((each / package).is_dir() for each in shares):
        raise missing(package, "sim")
    raise PoseDmpError(
        f"cannot find {name}: source its workspace, or add the folder that holds the package to "
        "ROS_PACKAGE_PATH"
    )


def read_mesh(path: Path, scale: Sequence[float]) -> Shape:
    if path.suffix.lower() not in _SUFFIXES:
        raise PoseDmpError(f"the mesh {path} must be one of {', '.join(_SUFFIXES)}")
    if not os.path.isfile(path):
        raise PoseDmpError(f"there is no mesh file {path}")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise PoseDmpError(f"the mesh {path} is larger than {MAX_FILE_BYTES:,} bytes; simplify it")
    triangles = _triangles(path, path.stat().st_mtime_ns) * scale
    points = triangles.reshape(-1, 3)
    if not (np.abs(points) <= _LARGEST).all():
        raise PoseDmpError(
            f"the mesh {path} reaches {np.abs(points).max():g} m from its origin; "
            "if it is in millimetres, give it a scale of 0.001"
        )
    if len(points) < 4 or np.linalg.matrix_rank(points - points[0], tol=1e-5) < 3:
        raise PoseDmpError(f"the mesh {path} is flat or empty; it needs a volume")
    return Shape("mesh", (), triangles=triangles[:, ::-1] if np.prod(scale) < 0 else triangles)


@lru_cache(maxsize=32)
def _triangles(path: Path, _changed: int) -> Array:
    library = collision_library()
    try:
        mesh = library.MeshLoader().load(str(path), np.ones(3))
    except (ValueError, RuntimeError) as error:
        raise PoseDmpError(f"cannot read the mesh {path}: it is damaged, or empty") from error
    if mesh.num_tris > MAX_TRIANGLES:
        raise PoseDmpError(
            f"the mesh {path} has {mesh.num_tris:,} triangles; simplify it to {MAX_TRIANGLES:,}"
        )
    corners = [(each[0], each[1], each[2]) for each in map(mesh.tri_indices, range(mesh.num_tris))]
    return np.array(mesh.vertices())[np.array(corners, dtype=int).reshape(-1, 3)]
