"""The links and joints in the text of a URDF. Meshes and inertias are not looked at."""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...errors import PoseDmpError
from .joint_limits import Slowdown

MOVING = ("revolute", "continuous", "prismatic")
_MOST_LISTED = 40
_XACRO = "this is a xacro file, not a URDF; expand it first: xacro FILE > robot.urdf"


@dataclass(frozen=True)
class Joint:
    name: str
    kind: str
    parent: str
    xyz: tuple[float, ...]
    rpy: tuple[float, ...]
    axis: tuple[float, ...]
    lower: float
    upper: float
    max_speed: float
    max_effort: float
    mimics: tuple[str, float, float] | None  # the other joint, a multiplier and an offset
    soft_limits: tuple[float, float] = (-math.inf, math.inf)
    slowdown: Slowdown | None = None
    max_acceleration: float = math.inf
    max_jerk: float = math.inf


@dataclass(frozen=True)
class Tree:
    links: tuple[str, ...]
    joints: Mapping[str, Joint]  # by the child link

    def joints_to(self, link: str) -> list[Joint]:
        """From the root outwards."""
        if link not in self.links:
            raise PoseDmpError(f"the URDF has no link {link!r}; {_choices(link, self.links)}")
        chain: list[Joint] = []
        while link in self.joints:
            if len(chain) == len(self.joints):
                raise PoseDmpError(f"the URDF's joints form a loop at the link {link!r}")
            chain.append(self.joints[link])
            link = chain[-1].parent
        return chain[::-1]

    def root_of(self, link: str) -> str:
        chain = self.joints_to(link)
        return chain[0].parent if chain else link

    def leader_of(self, joint: Joint) -> tuple[Joint, float, float]:
        """The free joint that sets this one, with the multiplier and the offset."""
        by_name = {each.name: each for each in self.joints.values() if each.kind in MOVING}
        multiplier, offset = 1.0, 0.0
        for _ in by_name:
            if joint.mimics is None:
                return joint, multiplier, offset
            name, factor, shift = joint.mimics
            if name not in by_name:
                raise PoseDmpError(
                    f"joint {joint.name!r} mimics {name!r}, which is no moving joint of the URDF"
                )
            joint, multiplier, offset = (
                by_name[name],
                multiplier * factor,
                offset + multiplier * shift,
            )
        raise PoseDmpError(f"joint {joint.name!r} mimics itself")


def tree_from_urdf(text: str | bytes) -> Tree:
    try:
        robot = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        if "<xacro:" in str(text):
            raise PoseDmpError(_XACRO) from error
        raise PoseDmpError(f"not a URDF, since it is not valid XML: {error}") from error
    # An expanded file may still declare the namespace, so look for its use.
    if any("xacro" in element.tag for element in robot.iter()):
        raise PoseDmpError(_XACRO)
    if robot.tag != "robot":
        raise PoseDmpError(f"not a URDF: its top element is <{robot.tag}>, not <robot>")
    links = tuple(_text(link, "name") for link in robot.findall("link"))
    if not links:
        raise PoseDmpError("the URDF has no links")
    joints = {}
    for element in robot.findall("joint"):
        name = _text(element, "name")
        try:
            child, joint = _text(element.find("child"), "link"), _joint(name, element)
            for link in (joint.parent, child):
                if link not in links:
                    raise PoseDmpError(f"its parent or child {link!r} is no link of the URDF")
            if child in joints:
                raise PoseDmpError(f"its child {child!r} already has a parent")
        except PoseDmpError as error:
            raise PoseDmpError(f"joint {name!r}: {error}") from error
        joints[child] = joint
    return Tree(links, joints)


def _joint(name: str, element: Element) -> Joint:
    kind = _text(element, "type")
    origin, limit, mimic = (element.find(tag) for tag in ("origin", "limit", "mimic"))
    lower, upper = -math.inf, math.inf
    if kind in ("revolute", "prismatic"):
        if limit is None:
            raise PoseDmpError(f"a {kind} joint needs a <limit>")
        lower, upper = numbers_in(limit, "lower", 0.0) + numbers_in(limit, "upper", 0.0)
    mimics = None
    if mimic is not None:
        multiplier, offset = numbers_in(mimic, "multiplier", 1.0) + numbers_in(mimic, "offset", 0.0)
        mimics = (_text(mimic, "joint"), multiplier, offset)
    return Joint(
        name,
        kind,
        parent=_text(element.find("parent"), "link"),
        xyz=numbers_in(origin, "xyz", 0.0, 0.0, 0.0),
        rpy=numbers_in(origin, "rpy", 0.0, 0.0, 0.0),
        axis=numbers_in(element.find("axis"), "xyz", 1.0, 0.0, 0.0),
        lower=lower,
        upper=upper,
        max_speed=_most(limit, "velocity"),
        max_effort=_most(limit, "effort"),
        mimics=mimics,
        soft_limits=_soft_limits(element.find("safety_controller")),
        max_acceleration=min(_most(limit, "acceleration"), _most(limit, "deceleration")),
        max_jerk=_most(limit, "jerk"),
    )


def _most(limit: Element | None, key: str) -> float:
    return abs(numbers_in(limit, key, 0.0)[0]) or math.inf  # exporters write 0 for none


def _soft_limits(safety: Element | None) -> tuple[float, float]:
    (lower,), (upper,) = (
        numbers_in(safety, "soft_lower_limit", -math.inf),
        numbers_in(safety, "soft_upper_limit", math.inf),
    )
    return (lower, upper) if lower < upper else (-math.inf, math.inf)  # as exporters write none


def _text(element: Element | None, key: str) -> str:
    if element is None:
        raise PoseDmpError("it needs a <parent> and a <child>")
    text = element.get(key)
    if text is None:
        raise PoseDmpError(f"a <{element.tag}> has no {key!r}")
    if "${" in text or "$(" in text:
        raise PoseDmpError(_XACRO)
    return text


def numbers_in(element: Element | None, key: str, *default: float) -> tuple[float, ...]:
    if element is None or key not in element.attrib:
        return default
    text = _text(element, key)
    try:
        numbers = tuple(float(word) for word in text.split())
    except ValueError:
        numbers = ()
    if len(numbers) != len(default) or not all(map(math.isfinite, numbers)):
        wanted = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers"
        raise PoseDmpError(f"<{element.tag}> has {key}={text!r}; it must be {wanted}")
    return numbers


def _choices(name: str, links: Collection[str]) -> str:
    if len(links) <= _MOST_LISTED:
        return f"its links are {', '.join(links)}"
    nearest = difflib.get_close_matches(name, links, n=10, cutoff=0.0)
    return f"of its {len(links)} links, the most alike are {', '.join(nearest)}"
