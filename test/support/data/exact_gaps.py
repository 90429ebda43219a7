"""The distance from an arm to a body, by MuJoCo. It shares no code with the planner's check."""

import sys
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np
from scipy.spatial.transform import Rotation

_KINDS = {"box": "mjGEOM_BOX", "cylinder": "mjGEOM_CYLINDER", "sphere": "mjGEOM_SPHERE"}
FAR = 0.06  # m; no larger distance is measured


class ExactArm:
    """`load` is the size of a box that the fingers may hold."""

    def __init__(self, cell, load=(0.04, 0.04, 0.06)):
        arm, urdf = cell.robot.arm, ElementTree.fromstring(cell.robot.urdf)
        shares = (Path(entry, "cmeel.prefix/share") for entry in sys.path)
        share = next(each for each in shares if (each / "example-robot-data").is_dir())
        for link in urdf.findall("link"):
            link[:] = link.findall("collision")
        for mesh in urdf.iter("mesh"):
            mesh.set("filename", mesh.get("filename").replace("package:/", str(share)))
        options = '<compiler fusestatic="false" strippath="false" boundmass="1" boundinertia="1"/>'
        urdf.append(ElementTree.fromstring(f"<mujoco>{options}</mujoco>"))
        spec = mujoco.MjSpec.from_string(ElementTree.tostring(urdf, encoding="unicode"))
        for body in cell.tool:
            spec.add_mesh(name=body.name, uservert=body.corners.ravel())
            spec.body(arm.tip).add_geom(type=mujoco.mjtGeom.mjGEOM_MESH, meshname=body.name)
        for name, kind in {**_KINDS, "load": _KINDS["box"]}.items():
            kind = getattr(mujoco.mjtGeom, kind)
            spec.worldbody.add_geom(name=name, type=kind, size=np.divide(load, 2))
        self._model = model = spec.compile()
        self._data, self._tip = mujoco.MjData(model), model.body(arm.tip).id
        self._joints = [model.joint(name).qposadr[0] for name in arm.joint_names]
        self._fingers = [model.joint(joint.name).qposadr[0] for joint in cell.robot.fingers]
        self._data.qpos[self._fingers] = [joint.upper for joint in cell.robot.fingers]  # open
        self._geoms = [i for i in range(model.ngeom) if model.body_weldid[model.geom_bodyid[i]]]

    def follow(self, poses, joints, widths=None, load=None):
        """`joints` are first guesses for each pose, or the start's. `load` is the box's pose."""
        model, data, load_id = self._model, self._data, self._model.geom("load").id
        geoms = self._geoms + [load_id] * (load is not None)
        centres, axes = np.zeros((len(poses), len(geoms), 3)), np.zeros((len(poses), len(geoms), 9))
        if load is not None:
            at, turn, grip = load[:3], Rotation.from_quat(load[3:]).as_matrix(), None
        for row, pose in enumerate(poses):
            if np.ndim(joints) == 2 or row == 0:
                data.qpos[self._joints] = np.atleast_2d(joints)[row]
            if widths is not None:
                data.qpos[self._fingers] = widths[row] / 2
            if not self._reach(pose):
                return None
            if load is not None:
                tip, tool = data.xpos[self._tip], data.xmat[self._tip].reshape(3, 3)
                if widths[row] > 2 * model.geom_size[load_id, 0] + 0.005:
                    grip = None
                elif grip is None:
                    grip = tool.T @ (at - tip), tool.T @ turn
                else:
                    at, turn = tip + tool @ grip[0], tool @ grip[1]
                data.geom_xpos[load_id], data.geom_xmat[load_id] = at, turn.ravel()
            centres[row], axes[row] = data.geom_xpos[geoms], data.geom_xmat[geoms]
        return geoms, centres, axes

    def gap(self, sweep, body, rows=slice(None), enough=-1.0):
        """The least from a body as a cell file has it, or the first that is below `enough`."""
        (geoms, centres, axes), model, data = sweep, self._model, self._data
        centres, axes = centres[rows], axes[rows]
        kind = next(each for each in _KINDS if each in body)
        other, size, pose = model.geom(kind).id, np.atleast_1d(body[kind]), np.array(body["pose"])
        half = {"box": size / 2, "cylinder": [size[0], size[0], size[-1] / 2]}.get(kind, size)
        model.geom_size[other] = [size[0], size[-1] / 2, 0] if kind == "cylinder" else half
        turn = Rotation.from_quat(pose[3:] if len(pose) == 7 else [0, 0, 0, 1]).as_matrix()
        data.geom_xpos[other], data.geom_xmat[other] = pose[:3], turn.ravel()
        outside = np.maximum(np.abs((centres - pose[:3]) @ turn) - half, 0)
        least = np.linalg.norm(outside, axis=2) - model.geom_rbound[geoms]
        gap, near = FAR, np.argwhere(least < FAR)
        for row, column in near[np.argsort(least[least < FAR])].tolist():
            if least[row, column] >= gap or gap < enough:
                break
            geom = geoms[column]
            data.geom_xpos[geom], data.geom_xmat[geom] = centres[row, column], axes[row, column]
            gap = min(gap, mujoco.mj_geomDistance(model, data, geom, other, FAR, None))
        return gap

    def _reach(self, pose):
        model, data, error, turn = self._model, self._data, np.zeros(6), np.zeros(4)
        jacobian = np.zeros((6, model.nv))
        for _ in range(20):
            mujoco.mj_kinematics(model, data)
            mujoco.mju_mulQuat(turn, pose[[6, 3, 4, 5]], data.xquat[self._tip] * [1, -1, -1, -1])
            error[:3], error[3:] = pose[:3] - data.xpos[self._tip], 2 * np.sign(turn[0]) * turn[1:]
            if np.abs(error).max() < 2e-4:
                return True
            mujoco.mj_comPos(model, data)
            mujoco.mj_jacBody(model, data, jacobian[:3], jacobian[3:], self._tip)
            own = jacobian[:, self._joints]
            data.qpos[self._joints] += own.T @ np.linalg.solve(
                own @ own.T + 1e-5 * np.eye(6), error
            )
        return False
