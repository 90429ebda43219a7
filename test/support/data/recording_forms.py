"""One synthetic motion in each way that tools write it, made with scipy alone."""

import re
import shlex
import warnings

import numpy as np
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, move_poses, shifted

from pose_dmp_ros import PoseDmpWarning, read_recording
from pose_dmp_ros.cli.arguments import parser

RATE = 20
TIMES = np.linspace(0, 2, 41)
POSES = move_poses(
    shifted(HOME, turn=(-0.3, 0.2, 0.1)), [0.3, -0.2, 0.1], [0.3, 0.5, -0.8], TIMES / 2
)
XYZ, XYZW, WXYZ = POSES[:, :3], POSES[:, 3:], POSES[:, [6, 3, 4, 5]]
TURNS = Rotation.from_quat(XYZW)
ROTVEC, RPY, ABC = TURNS.as_rotvec(), TURNS.as_euler("xyz"), TURNS.as_euler("ZYX", degrees=True)
MATRICES = np.tile(np.eye(4), (len(TIMES), 1, 1))
MATRICES[:, :3, :3], MATRICES[:, :3, 3] = TURNS.as_matrix(), XYZ
BY_ROWS, BY_COLUMNS = MATRICES.reshape(-1, 16), MATRICES.transpose(0, 2, 1).reshape(-1, 16)
CLOSED = 1.0 * ((TIMES > 0.72) & (TIMES < 1.52))
WIDTHS = 0.08 - 0.05 * CLOSED

# A turn about z, and 0.3 m further out a turn about y, with the tool 0.2 m beyond.
URDF = """<robot name="two"><link name="base"/><link name="a"/><link name="b"/><link name="tool"/>
<joint name="pan" type="revolute"><parent link="base"/><child link="a"/><axis xyz="0 0 1"/>
<limit lower="-3" upper="3" effort="1" velocity="2"/></joint>
<joint name="lift" type="revolute"><parent link="a"/><child link="b"/><axis xyz="0 1 0"/>
<origin xyz="0.3 0 0"/><limit lower="-3" upper="3" effort="1" velocity="2"/></joint>
<joint name="end" type="fixed"><parent link="b"/><child link="tool"/><origin xyz="0.2 0 0"/></joint>
</robot>"""
PAN, LIFT = 2 * XYZ[:, 0], 3 * XYZ[:, 1] - 0.2
_PANNED = Rotation.from_euler("z", PAN[:, None])
_LIFTED = _PANNED * Rotation.from_euler("y", LIFT[:, None])
TOOL = np.hstack([_PANNED.apply([0.3, 0, 0]) + _LIFTED.apply([0.2, 0, 0]), _LIFTED.as_quat()])


def table(header, *parts, separator=","):
    """A part is a column, several columns, or one text for every row."""
    parts = [[part] * len(TIMES) if isinstance(part, str) else part for part in parts]
    rows = np.column_stack([np.asarray(part).astype(object) for part in parts]).tolist()
    lines = [separator.join(map(str, row)) for row in rows]
    return "\n".join([header.replace(",", separator), *lines] if header else lines) + "\n"


def numbered(stem, count, start=0):
    return ",".join(f"{stem}{i}" for i in range(start, start + count))


def read_and_hear(path, **options):
    """The recording, and what the warnings said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PoseDmpWarning)
        recording = read_recording(path, **options)
    return recording, "\n".join(str(w.message) for w in caught if w.category is PoseDmpWarning)


def is_right(recording, poses=POSES):
    return (
        recording.times.shape == TIMES.shape
        and np.allclose(recording.times, TIMES, atol=1e-6)
        and bool((gap(recording.poses, poses) < 1e-7).all())
    )


def advice_in(message):
    """Each reading's options, as the command line takes them, by what it is said to mean."""
    found = re.findall(r"; (?:use|or) (--.*?) for ([^;]*)", str(message))
    return {meaning: options_of(text.replace("HZ", str(RATE))) for text, meaning in found}


def options_of(text):
    words = shlex.split(text)
    args = parser().parse_args(["learn", "file", "--library", "lib", *words])
    return {flag[2:]: getattr(args, flag[2:]) for flag in words if flag.startswith("--")}
