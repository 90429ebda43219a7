"""What both simulators' model files need: numbers as text, and meshes as STL."""

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.quaternion import Array, norm
from ..world.shapes import face_normals


def numbers(*values: ArrayLike) -> str:
    return " ".join(f"{x:.15g}" for value in values for x in np.ravel(value))


class MeshFiles(dict[str, bytes]):
    def add(self, triangles: Array) -> str:
        """Give the new file's name."""
        layout = [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("pad", "<u2")]
        faces, normals = np.zeros(len(triangles), layout), face_normals(triangles)
        faces["normal"], faces["at"] = normals / (norm(normals)[:, None] + 1e-30), triangles
        name = f"mesh{len(self)}.stl"
        self[name] = bytes(80) + len(faces).to_bytes(4, "little") + faces.tobytes()
        return name
