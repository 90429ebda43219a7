"""No wrong motion is accepted in silence, and no rate is offered as a position."""

import numpy as np
import pytest
from recording_forms import advice_in, read_and_hear
from scipy.spatial.transform import Rotation
from synthetic import gap

from pose_dmp_ros import PoseDmpError, learn, recording_from_samples

SEEDS = 20  # of each form
RATES = ("velocity", "acceleration", "spin")


def demonstration(rng, noise):
    """Two moves with rests around them, and what else a lab's logger writes."""
    times = np.arange(rng.integers(100, 200)) / rng.choice([20, 30, 50])
    places, angles = rng.uniform(0.25, 0.55, 3) * rng.choice([-1, 1], 3), rng.uniform(-1, 1, 3)
    for start in (0.05, 0.55):
        s = np.clip((times / times[-1] - start) / 0.4, 0, 1)[:, None]
        s = s**3 * (10 - 15 * s + 6 * s**2)
        places = places + s * rng.uniform(0.05, 0.15, 3) * rng.choice([-1, 1], 3)
        angles = angles + s * rng.uniform(-0.2, 0.2, 3)
    places = places + rng.normal(0, noise, places.shape)
    turns, velocity = Rotation.from_euler("xyz", angles), np.gradient(places, times, axis=0)
    return {
        "time": times[:, None],
        "position": places,
        "quaternion": turns.as_quat(),
        "angles": angles,
        "velocity": velocity,
        "acceleration": np.gradient(velocity, times, axis=0),
        "spin": np.gradient(angles, times, axis=0),
        "force": rng.normal([2, 1, -8], 0.3, places.shape),
        "zeros": np.zeros((len(times), rng.integers(1, 4))),
        "counter": np.arange(len(times))[:, None],
    }


def saved(path, blocks, header=()):
    np.savetxt(path, np.hstack(blocks), "%.9g", ",", header=",".join(header), comments="")
    return path


def is_true(recording, shown):
    truth = np.hstack([shown["position"], shown["quaternion"]])
    if abs(recording.duration - shown["time"][-1, 0]) > 1e-3:
        return False
    rows = np.searchsorted(shown["time"][:, 0], recording.times - 1e-4)
    return bool((gap(recording.poses, truth[rows]) < 1e-3).all())


NAMES = {
    "time": ["t"],
    "position": ["x", "y", "z"],
    "quaternion": ["qx", "qy", "qz", "qw"],
    "angles": ["roll", "pitch", "yaw"],
    "velocity": ["linear_x", "linear_y", "linear_z"],
    "acceleration": ["d2_x", "d2_y", "d2_z"],
    "spin": ["wx", "wy", "wz"],
    "force": ["fx", "fy", "fz"],
    "zeros": ["spare", "free", "unused"],
    "counter": ["n"],
}


def scrambled(rng, shown):
    """The blocks' kinds and numbers: rescaled, padded and shuffled."""
    padding = [kind for kind in (*RATES, "force", "zeros", "counter") if rng.random() < 0.4]
    kinds = ["time", "position", rng.choice(["quaternion", "angles"]), *padding]
    first = int(rng.random() < 0.7)  # the time usually stays in front
    kinds[first:] = rng.permutation(kinds[first:])
    length, angle = rng.choice([1, 1, 100, 1000, 0.001]), rng.choice([1, 180 / np.pi])
    scales = dict.fromkeys(("position", "velocity", "acceleration"), length)
    scales |= {"time": rng.choice([1, 1, 1e3, 1e6]), "angles": angle, "spin": angle}
    return {kind: shown[kind] * scales.get(kind, 1) for kind in kinds}


def taken_as_position(blocks, options):
    kinds = [kind for kind, values in blocks.items() for _ in values.T]
    names = options["columns"].split(",")
    return {kind for kind, name in zip(kinds, names, strict=False) if name in NAMES["position"]}


def outcome(path, form, seed):
    """It fails if a wrong motion passes in silence, or if a rate is offered as the position."""
    rng = np.random.default_rng([seed, len(form)])
    shown = demonstration(rng, noise=rng.choice([0, 2e-5]))
    blocks = scrambled(rng, shown)
    columns = [column[:, None] for values in blocks.values() for column in values.T]
    # Misnamed, only the rates have names like a position's.
    names = NAMES | ({"position": ["east", "north", "up"]} if form == "misnamed" else {})
    header = [name for kind in blocks for name in names[kind][: blocks[kind].shape[1]]]
    if form == "named":
        order = rng.permutation(len(header))
        columns, header = [columns[i] for i in order], [header[i] for i in order]
    saved(path, columns, header * (form != "no header"))
    try:
        recording, said = read_and_hear(path, wrench="")
    except PoseDmpError as error:
        offers = list(advice_in(error).values())
    else:
        assert is_true(recording, shown) or said, seed
        return "right" if is_true(recording, shown) else "warned"
    for options in offers:
        if "x" in options.get("columns", "").split(","):
            taken = taken_as_position(blocks, options)
            assert taken - {*RATES[:2], "force"} and not taken & {"time", "counter"}, seed
    if not offers:
        return "refused"
    # Of a file with a header, only units are left open, and the numbers suggest them.
    recording, said = read_and_hear(path, wrench="", **offers[0])
    assert form == "no header" or is_true(recording, shown) or said, seed
    return "right by the hint" if is_true(recording, shown) else "another reading is meant"


@pytest.mark.parametrize(
    ("form", "usual"),
    [("named", "right"), ("misnamed", "refused"), ("no header", "right by the hint")],
)
def test_shuffled_rescaled_and_padded_columns(tmp_path, form, usual):
    assert usual in [outcome(tmp_path / "take.csv", form, seed) for seed in range(SEEDS)]


@pytest.fixture
def shown():
    return demonstration(np.random.default_rng(1), noise=0)


@pytest.mark.parametrize(
    "layout",
    [
        "time position velocity acceleration quaternion force",
        "time position acceleration quaternion",
        "time position velocity quaternion spin",
        "time position force quaternion",
        "time quaternion spin position velocity",
        "counter time velocity position quaternion zeros",
        "time position velocity acceleration angles spin",
    ],
)
def test_only_the_true_position_is_offered(tmp_path, shown, layout):
    path = saved(tmp_path / "take.txt", [shown[kind] for kind in layout.split()])
    with pytest.raises(PoseDmpError) as refused:
        read_and_hear(path)
    recordings = [read_and_hear(path, **each)[0] for each in advice_in(refused.value).values()]
    assert sum(is_true(each, shown) for each in recordings) == 1
    assert all(each.positions[-1] == pytest.approx(shown["position"][-1]) for each in recordings)


def test_each_axis_may_have_its_rates_beside_it(tmp_path, shown):
    woven = np.stack([shown[kind] for kind in ("position", *RATES[:2])], axis=2).reshape(-1, 9)
    path = saved(tmp_path / "take.txt", [shown["time"], woven, shown["quaternion"]])
    with pytest.raises(PoseDmpError) as refused:
        read_and_hear(path)
    offered = [options["columns"] for options in advice_in(refused.value).values()]
    assert all(columns.startswith("t,x,_,_,y,_,_,z,_,_,q") for columns in offered) and offered


@pytest.mark.parametrize("rate", ["velocity", "acceleration"])
def test_a_rate_that_is_named_as_the_position_is_refused(tmp_path, shown, rate):
    path = saved(
        tmp_path / "take.txt", [shown[k] for k in ("time", "position", rate, "quaternion")]
    )
    with pytest.raises(
        PoseDmpError, match="column 5 to column 7 .* derivative of column 2 to column 4"
    ):
        read_and_hear(path, columns="t,_,_,_,x,y,z,qx,qy,qz,qw")


def test_a_circle_is_not_taken_for_its_own_rate(tmp_path):
    times = np.linspace(0, 2 * np.pi, 200)
    rates = [0.3 * np.c_[np.cos(x), np.sin(x), 0 * x] for x in times + np.pi / 2 * np.c_[0:3]]
    path = saved(tmp_path / "take.txt", [times[:, None], *rates, np.tile([1, 0, 0, 0], (200, 1))])
    recording, said = read_and_hear(path, columns="t,x,y,z,_,_,_,_,_,_,qx,qy,qz,qw")
    assert recording.positions == pytest.approx(rates[0]) and not said


HEADER = ["t", "x", "y", "z", "qx", "qy", "qz", "qw"]


@pytest.mark.parametrize(
    ("kind", "scale", "options", "cause"),
    [
        ("force", 0.5, {}, "jumps to and fro by"),
        ("position", 1000, {"unit": "m"}, "m/s, as no arm does"),
    ],
)
def test_what_no_arm_does_is_refused(tmp_path, shown, kind, scale, options, cause):
    path = saved(
        tmp_path / "take.csv", [shown["time"], scale * shown[kind], shown["quaternion"]], HEADER
    )
    with pytest.raises(PoseDmpError, match=cause):
        read_and_hear(path, **options)


@pytest.mark.parametrize(
    ("step", "size", "doubt"),
    [
        (0.05, 40, "beyond an arm's reach"),
        (0.05, 0.001, "mm of the origin"),
        (0.0005, 1, "faster than an arm"),
        (0.9, 1, "took the times as seconds"),
    ],
)
def test_what_is_unlikely_gives_a_warning(tmp_path, shown, step, size, doubt):
    places = size * (shown["position"] - shown["position"].mean(axis=0))
    path = saved(
        tmp_path / "take.csv", [step * shown["counter"], places, shown["quaternion"]], HEADER
    )
    assert doubt in read_and_hear(path)[1]


def test_samples_that_no_motion_fits_are_not_learned(shown):
    recording = recording_from_samples(
        shown["time"][:, 0], shown["force"], shown["quaternion"], keep_all_rows=True
    )
    with pytest.raises(PoseDmpError, match=r"the best fit is \d+ mm from the samples"):
        learn(recording)
