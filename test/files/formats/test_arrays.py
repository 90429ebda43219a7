"""NumPy, MATLAB and HDF5 files."""

import pickle
import sys

import numpy as np
import pytest
from recording_forms import (
    BY_COLUMNS,
    CLOSED,
    MATRICES,
    POSES,
    RATE,
    ROTVEC,
    RPY,
    TIMES,
    WIDTHS,
    WXYZ,
    XYZ,
    XYZW,
    advice_in,
    is_right,
    read_and_hear,
)
from scipy.io import savemat

from pose_dmp_ros import PoseDmpError, read_recording
from pose_dmp_ros.files import formats

XYZW_ORDER = {"quaternion": "xyzw"}


def save(path, arrays):
    """Names with a slash are groups, or structs."""
    if path.suffix == ".npz":
        np.savez_compressed(path, **arrays)
    elif path.suffix == ".mat":
        nested = {}
        for name, values in arrays.items():
            group, _, inner = name.rpartition("/")
            (nested.setdefault(group, {}) if group else nested)[inner] = values
        savemat(path, nested, do_compression=True)
    else:
        with pytest.importorskip("h5py").File(path, "w") as file:
            for name, values in arrays.items():
                file.create_dataset(name, data=values, compression="gzip")
    return path


@pytest.fixture(params=[".npz", ".mat", ".h5"])
def path(request, tmp_path):
    return tmp_path / f"take{request.param}"


NAMED = {
    "parts": ({"t": TIMES, "position": XYZ, "orientation": XYZW, "K": np.eye(6)}, XYZW_ORDER),
    "transposed": (
        {"time": TIMES[None], "ee_pos": XYZ.T, "ee_quat": WXYZ.T},
        {"quaternion": "wxyz"},
    ),
    "matrices": ({"t": TIMES, "T": MATRICES, "image": np.zeros((41, 30, 30, 3))}, {}),
    "matrices last": ({"t": TIMES, "T": MATRICES.transpose(1, 2, 0)}, {}),
    "O_T_EE": ({"obs/time": TIMES, "obs/O_T_EE": BY_COLUMNS, "obs/q": POSES + 1}, {}),
    "rotations": ({"t": TIMES, "pos": XYZ, "R": MATRICES[:, :3, :3]}, {}),
    "one each": (
        dict(zip(["t", "x", "y", "z", "qx", "qy", "qz", "qw"], np.c_[TIMES, POSES].T, strict=True)),
        {},
    ),
    "units": ({"t_ms": 1000 * TIMES, "position_mm": 1000 * XYZ, "rpy_deg": np.degrees(RPY)}, {}),
    "split stamps": (
        {"tf/tf_time": np.c_[divmod(np.arange(41) * 50_000_000, 10**9)], "tf/tf_pose": POSES},
        XYZW_ORDER,
    ),
    "a table": ({"data": np.c_[TIMES, POSES]}, XYZW_ORDER),
    "a table with --columns": (
        {"data": np.c_[TIMES, XYZ, ROTVEC], "other": POSES},
        {"topic": "data", "columns": "t,x,y,z,rotvec_x,rotvec_y,rotvec_z"},
    ),
    "renamed": (
        {"tlog": TIMES, "plog": XYZ, "Qlog": XYZW, "qlog": XYZW + 1},
        {"columns": "tlog=t,plog=position,Qlog=orientation", **XYZW_ORDER},
    ),
}


@pytest.mark.parametrize("form", NAMED)
def test_named_arrays(path, form):
    arrays, options = NAMED[form]
    assert is_right(read_and_hear(save(path, arrays), **options)[0])


def test_takes_are_listed_and_each_has_its_own_times_and_gripper(path):
    arrays = {
        "demo_000/t": 2 * TIMES,
        "demo_000/O_T_EE": BY_COLUMNS[::-1],
        "demo_000/gripper": CLOSED,
    }
    arrays |= {"demo_001/t": TIMES, "demo_001/O_T_EE": BY_COLUMNS, "demo_001/gripper": WIDTHS}
    with pytest.raises(PoseDmpError, match="--topic from: demo_000/O_T_EE, demo_001/O_T_EE$"):
        read_recording(save(path, arrays))
    for topic in ("demo_001/O_T_EE", "demo_001"):
        recording, _ = read_and_hear(path, topic=topic, gripper="gripper")
        assert is_right(recording)
        assert recording.gripper == pytest.approx(WIDTHS)


def test_a_gripper_with_its_own_clock(path):
    arrays = {
        "t": TIMES,
        "T": MATRICES,
        "hand/time": [0, 0.72, 1.52],
        "hand/width": [0.08, 0.03, 0.08],
    }
    assert read_and_hear(save(path, arrays), gripper="width")[0].gripper == pytest.approx(WIDTHS)


def test_a_quaternions_order_is_asked_for(path):
    with pytest.raises(PoseDmpError, match="could be w or x") as refused:
        read_recording(save(path, {"position": XYZ, "orientation": WXYZ}))
    results = {
        k: is_right(read_and_hear(path, **v)[0]) for k, v in advice_in(refused.value).items()
    }
    assert results == {"HZ samples a second, w first": True, "HZ samples a second, w last": False}


def test_without_a_pose_the_arrays_are_listed(path):
    with pytest.raises(PoseDmpError, match=r"the file has a \[41, 3\], b \[41, 4\].*OLD=NEW"):
        read_recording(save(path, {"a": XYZ, "b": XYZW}))


def test_the_limit_holds_for_what_it_unpacks_to(path, monkeypatch):
    save(path, {"t": np.zeros(50_000), "pos": np.zeros((50_000, 3)), "rpy": np.zeros((50_000, 3))})
    monkeypatch.setattr(formats, "MAX_BYTES", 10**6)
    assert path.stat().st_size < 10**5
    with pytest.raises(PoseDmpError, match="unpacks to more than the limit of 1,000,000 bytes"):
        read_recording(path)


def test_a_small_file_may_not_unpack_to_much(path, monkeypatch):
    monkeypatch.setattr(formats, "ANY_PACKING_BYTES", 10**5)
    assert is_right(read_and_hear(save(path, NAMED["parts"][0]), **XYZW_ORDER)[0])
    save(path, {"t": np.zeros(10**5), "pos": np.zeros((10**5, 3)), "rpy": np.zeros((10**5, 3))})
    monkeypatch.setattr(formats, "MOST_PACKING", 20)
    with pytest.raises(PoseDmpError, match="limit of 100,000 bytes and 20 times its size"):
        read_recording(path)


def test_a_damaged_file_is_named(path):
    whole = save(path, NAMED["parts"][0]).read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(PoseDmpError, match="take.*cannot read the arrays"):
        read_recording(path)


RECORDS = np.rec.fromarrays([TIMES, *POSES.T], names="t,x,y,z,qx,qy,qz,qw")


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (MATRICES, {"rate": RATE}),
        (MATRICES.transpose(2, 1, 0), {"rate": RATE}),
        (np.c_[TIMES, POSES], XYZW_ORDER),
        (np.c_[TIMES, XYZ, WXYZ].T, {"quaternion": "wxyz"}),
        (np.c_[XYZ, ROTVEC], {"columns": "x,y,z,rotvec_x,rotvec_y,rotvec_z", "rate": RATE}),
        (RECORDS, {}),
        (np.stack([POSES[::-1], POSES]), {"topic": "1", "rate": RATE, **XYZW_ORDER}),
    ],
)
def test_one_array(tmp_path, array, options):
    np.save(tmp_path / "take.npy", array)
    assert is_right(read_and_hear(tmp_path / "take.npy", **options)[0])


def test_matlabs_cells_and_struct_arrays(tmp_path):
    log = np.empty(41, dtype=[("t", object), ("T", object)])
    for i in range(41):
        log[i] = (TIMES[i], MATRICES[i])
    savemat(tmp_path / "take.mat", {"log": log, "name": "scoop"})
    assert is_right(read_and_hear(tmp_path / "take.mat")[0])


def test_matlabs_hdf5_has_its_axes_reversed(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "take.mat", "w", userblock_size=512) as file:
        rotations = MATRICES[:, :3, :3].transpose(1, 2, 0)
        for name, values in {"t": TIMES[:, None], "p": XYZ, "R": rotations}.items():
            file.create_dataset(name, data=values.T).attrs["MATLAB_class"] = "double"
    assert is_right(read_and_hear(tmp_path / "take.mat")[0])


def test_each_take_in_a_cell_has_its_own_dt(tmp_path):
    takes = [{"T": MATRICES.transpose(1, 2, 0), "dt": dt} for dt in (0.01, 1 / RATE)]
    savemat(tmp_path / "take.mat", {"takes": np.array(takes), "dt": 0.5})
    recording, said = read_and_hear(tmp_path / "take.mat", topic="takes/2")
    assert is_right(recording)
    assert "20 samples a second, as takes/2/dt is 0.05" in said
    assert read_and_hear(tmp_path / "take.mat", topic="takes/2", rate=10)[0].duration == 4


@pytest.mark.parametrize("is_cell", [True, False])
def test_takes_in_matlabs_hdf5(tmp_path, is_cell):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "take.mat", "w", userblock_size=512) as file:
        for key, values in {"T": [MATRICES[::-1], MATRICES], "dt": [[[1.0]], [[0.05]]]}.items():
            names = [f"#refs#/{x}/{key}" if is_cell else f"#refs#/{x}{key}" for x in "ba"]
            items = [file.create_dataset(x, data=v) for x, v in zip(names, values, strict=True)]
            if not is_cell:
                file[f"takes/{key}"] = np.array([[x.ref for x in items]], h5py.ref_dtype)
        if is_cell:
            file["takes"] = np.array([[x.parent.ref for x in items]], h5py.ref_dtype)
            file["takes"].attrs["MATLAB_class"] = "cell"
    assert is_right(read_and_hear(tmp_path / "take.mat", topic="takes/2")[0])


def test_a_stated_rate_counts_only_without_times(path):
    assert is_right(read_and_hear(save(path, {"T": MATRICES, "fps": [RATE]}))[0])
    assert is_right(read_and_hear(save(path, {"T": MATRICES, "t": TIMES, "dt": [0.001]}))[0])
    with pytest.raises(PoseDmpError, match="no time column"):
        read_recording(save(path, {"T": MATRICES, "dt": [50]}))


def test_a_rate_among_hdf5s_attributes(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "take.h5", "w") as file:
        file["demo/T"], file.attrs["fps"] = MATRICES, RATE
    assert is_right(read_and_hear(tmp_path / "take.h5")[0])


class Trap:
    def __init__(self, folder):
        self.folder = folder

    def __reduce__(self):
        return self.folder.mkdir, ()


@pytest.mark.parametrize("name", ["objects.npy", "objects.npz", "pickle.npy", "take.pkl"])
def test_nothing_is_unpickled(tmp_path, name):
    trap, path = Trap(tmp_path / "sprung"), tmp_path / name
    if name == "objects.npy":
        np.save(path, np.array([trap]))
    elif name == "objects.npz":
        np.savez(path, t=TIMES, T=MATRICES, about=np.array([trap]))
    else:
        path.write_bytes(pickle.dumps(trap))
    with pytest.raises(PoseDmpError, match="pickled.*can run any code"):
        read_recording(path)
    assert not trap.folder.exists()


def test_a_shape_beyond_the_limit_is_refused_unread(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "take.h5", "w") as file:
        file.create_dataset("T", (10**10, 4, 4), "f8", chunks=(100, 4, 4))
    with pytest.raises(PoseDmpError, match="limit of 4,000,000 samples"):
        read_recording(tmp_path / "take.h5")


def test_hdf5_names_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    (tmp_path / "take.h5").touch()
    with pytest.raises(PoseDmpError, match="'hdf5' extra: pip install h5py"):
        read_recording(tmp_path / "take.h5")
