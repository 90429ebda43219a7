"""The shapes and masses of a URDF's links."""

import warnings
from collections.abc import Collection
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...geometry.pose import pose_from_rpy
from ...geometry.quaternion import Array
from ...world.bodies import Body
from ...world.cell import Robot
from ...world.robot.arm import Hulls
from ...world.robot.urdf import numbers_in
from ...world.shapes import NO_INERTIA, Inertia, Shape
from ...world.solids import hull_points
from .meshes import find_file, read_mesh

_MOMENTS = ("ixx", "ixy", "ixz", "ixy", "iyy", "iyz", "ixz", "iyz", "izz")
_SIZES = {"cylinder": ("radius", "length"), "sphere": ("radius",)}


def read_links(robot: Robot, names: Collection[str]) -> dict[str, Body]:
    """A link without a <collision> has the shapes of its <visual>."""
    links = {}
    for link in ElementTree.fromstring(robot.urdf).findall("link"):
        if (name := link.attrib["name"]) in names:
            try:
                shapes = _shapes(link, Path(robot.folder))
                links[name] = Body(name, shapes, inertia=_inertia(link.find("inertial")))
            except PoseDmpError as error:
                raise PoseDmpError(f"the URDF's link {name!r}: {error}") from error
    return links


@lru_cache(maxsize=4)
def read_hulls(urdf: str | bytes, folder: Path) -> Hulls:
    hulls = {}
    for link in ElementTree.fromstring(urdf.lstrip()).findall("link"):
        name = link.attrib["name"]
        try:
            if shapes := _shapes(link, folder):
                hulls[name] = tuple(hull_points(shape.corners) for shape in shapes)
        except PoseDmpError as error:
            raise PoseDmpError(f"the URDF's link {name!r}: {error}") from error
    return hulls


def hulls_if_found(urdf: str | bytes, folder: Path) -> Hulls | None:
    """For an arm that has only itself to keep clear of."""
    try:
        return read_hulls(urdf, folder)
    except PoseDmpError as error:
        message = f"the arm is not checked for hitting itself, since {error}"
        warnings.warn(message, PoseDmpWarning, stacklevel=2)
        return None


def _shapes(link: Element, folder: Path) -> tuple[Shape, ...]:
    solids = link.findall("collision") or link.findall("visual")
    return tuple(_shape(solid, folder) for solid in solids)


def _origin(element: Element) -> Array:
    origin = element.find("origin")
    return pose_from_rpy(*(numbers_in(origin, key, 0.0, 0.0, 0.0) for key in ("xyz", "rpy")))


def _inertia(element: Element | None) -> Inertia:
    if element is None:
        return NO_INERTIA
    (mass,) = numbers_in(element.find("mass"), "value", 0.0)
    if mass < 0:
        raise PoseDmpError(f"its mass is {mass:g} kg")
    matrix = np.array([numbers_in(element.find("inertia"), key, 0.0) for key in _MOMENTS])
    return Inertia(mass, np.zeros(3), matrix.reshape(3, 3)).placed(_origin(element))


def _shape(solid: Element, folder: Path) -> Shape:
    element = solid.find("geometry/*")
    if element is None or element.tag not in ("mesh", "box", *_SIZES):
        raise PoseDmpError(f"a <{solid.tag}> needs a <geometry> of box, cylinder, sphere or mesh")
    if element.tag == "mesh":
        path = find_file(element.get("filename", ""), folder)
        return read_mesh(path, numbers_in(element, "scale", 1.0, 1.0, 1.0)).placed(_origin(solid))
    if element.tag == "box":
        size = numbers_in(element, "size", 0.0, 0.0, 0.0)
    else:
        size = tuple(numbers_in(element, key, 0.0)[0] for key in _SIZES[element.tag])
    if min(size) < 1e-6:
        raise PoseDmpError(f"its <{element.tag}> has no size")
    return Shape(element.tag, size, _origin(solid))
