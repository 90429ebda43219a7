"""`pose-dmp merge` and `compare`, on a synthetic corner: 0.3 m along x, then y, in 2 s each."""

import base64
import io
import json
import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from synthetic import HOME, chain, gap, poses_of, twists_of

from pose_dmp_ros import Library, merge

AB = ("a", "b", "--library", "lib")
STRATEGIES = ["stop", "switch", "moving_target", "overlap", "bridge"]
CORNER = chain([([0.3, 0, 0], [0, 0, 0.5]), ([0, 0.3, 0], [0, 0, 0.5])])


@pytest.fixture(autouse=True)
def library(tmp_path):
    Library(tmp_path / "lib").save(*CORNER)


@pytest.fixture
def merged(pose_dmp):
    def run(options):
        code, out, err = pose_dmp("merge", *AB, *options.split())
        assert (code, err) == (0, "")
        return np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1)

    return run


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_csv_is_the_motion_at_full_precision(pose_dmp, strategy):
    assert pose_dmp("merge", *AB, "--strategy", strategy, "-o", "m.csv").code == 0
    header, *rows = Path("m.csv").read_text().splitlines()
    motion = merge(CORNER, strategy).rollout(0.001)
    assert header == "t,x,y,z,qx,qy,qz,qw,vx,vy,vz,wx,wy,wz"
    expected = np.column_stack([motion.times, poses_of(motion), twists_of(motion)])
    assert np.array_equal(np.loadtxt(rows, delimiter=","), expected)


def test_time_step_time_scale_start_and_goal(merged):
    start, goal = "0.4 -1e-1 0.4 1 0 0 0", "0.6 0 0.5 -1 0 0 0"
    rows = merged(f"--strategy stop --dt 0.01 --time-scale 2 --start {start} --goal a {goal}")
    assert rows[400, 0] == pytest.approx(4)
    expected = [[0.4, -0.1, *HOME[2:]], [0.6, 0, 0.5, *HOME[3:]], CORNER[1].goal]
    assert (gap(rows[[0, 400, -1], 1:8], expected) < 1e-4).all()


def test_the_crossing_speed_is_along_the_bisector(merged):
    rows = merged("--strategy bridge --crossing-speed 0.1 0.2")
    via = rows[np.linalg.norm(rows[:, 1:4] - [0.7, 0, 0.4], axis=1).argmin()]
    assert via[8:] == pytest.approx([0.0707, 0.0707, 0, 0, 0, 0.2], abs=0.005)


def test_a_wider_switch_distance_ends_sooner(merged):
    early, late = (merged(f"--strategy switch --switch-distance {d}") for d in (0.05, 0.001))
    assert early[-1, 0] < late[-1, 0] - 0.2


def test_limits_apply_only_with_a_config_and_the_advice_fits(merged, refused):
    Path("slow.yaml").write_text("limits: {linear_speed: 0.1}")
    assert merged("")[:, 8].max() == pytest.approx(1.875 * 0.3 / 2, rel=1e-3)
    message = refused("merge", *AB, "--config", "slow.yaml", "-o", "m.csv")
    assert "linear speed reaches 0.281" in message
    assert not Path("m.csv").exists()
    scale = re.search(r"time scale ([\d.]+)", message)[1]
    assert 0.09 < merged(f"--config slow.yaml --time-scale {scale}")[:, 8].max() <= 0.1


def test_the_motion_plot_is_a_picture(merged):
    merged("--plot m.png")
    assert imread("m.png").std() > 0.05


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("merge c", "unknown primitive 'c'; lib has: a, b"),
        ("merge a --strategy fly", "unknown strategy 'fly'; the valid ones are stop"),
        ("merge a --dt 0", "--dt is 0"),
        ("merge a --time-scale nan", "time_scale is nan"),
        ("merge a --goal b 0 0 0 0 0 0 1", "goals names 'b'"),
        ("merge a --goal a 0 0 0 0 0 0 one", "needs the numbers"),
        ("merge a --start 0 0 0 0 0 0 0", "norm 1"),
        ("merge a --config missing.yaml", "missing.yaml: No such file"),
        ("merge a -o nowhere/m.csv", "nowhere/m.csv: No such file"),
        ("merge", "the IDs of primitives, or --task"),
        ("compare c --json", "unknown primitive 'c'"),
        ("compare a b --time-scale 0 --json", "time_scale is 0"),
    ],
)
def test_refusals(refused, command, message):
    assert message in refused(*command.split(), "--library", "lib")


def test_compare_gives_the_known_figures_of_stop_and_go(pose_dmp):
    results = json.loads(pose_dmp("compare", *AB, "--json").out)
    assert [result["strategy"] for result in results] == STRATEGIES
    stop, switch = results[:2]
    assert stop["duration"] == pytest.approx(4, abs=0.01)
    # The peaks of a minimum-jerk move.
    assert stop["peak_linear_speed"] == pytest.approx(1.875 * 0.3 / 2, rel=0.01)
    assert stop["peak_angular_acceleration"] == pytest.approx(5.7735 * 0.5 / 4, rel=0.01)
    assert stop["peak_linear_jerk"] == pytest.approx(60 * 0.3 / 8, rel=0.03)
    assert max(stop["via_position_error"], stop["position_deviation"]) < 1e-5
    assert switch["via_orientation_error"] == pytest.approx(0.01, rel=0.1)
    rows = [line.split() for line in pose_dmp("compare", *AB).out.splitlines()[2:7]]
    assert [row[0] for row in rows] == STRATEGIES
    assert [float(row[1]) for row in rows] == [round(r["duration"], 2) for r in results]


def test_compare_says_which_strategy_breaks_a_limit(pose_dmp):
    Path("soft.yaml").write_text("limits: {linear_jerk: 2.5}")
    out = pose_dmp("compare", *AB, "--config", "soft.yaml", "--json").out
    results = {result["strategy"]: result for result in json.loads(out)}
    assert results["stop"]["peak_linear_jerk"] < 2.5
    assert "linear jerk" in results["switch"]["refused"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_self_contained_and_names_stay_text(pose_dmp):
    id, source = "<script>$^$ & '", '"><iframe>.csv'
    shown = replace(CORNER[1].demonstration, source=source)
    Library("lib").save(replace(CORNER[1], name=id, demonstration=shown))
    code, out, _ = pose_dmp("compare", "a", id, "--library", "lib", "--report", "r.html", "--json")
    assert code == 0
    page = Page(Path("r.html").read_text())
    assert not page.tags & {"script", "iframe"}
    assert id in page.text
    assert source in page.text
    assert all(f"{r['strategy']}{r['duration']:.2f}" in page.text for r in json.loads(out))
    assert all(link.startswith(("#", "data:")) for link in page.links)
    pictures = [link.partition(",")[2] for link in page.links if link.startswith("data:image")]
    assert len(pictures) == 1 + len(STRATEGIES)
    assert all(imread(io.BytesIO(base64.b64decode(data))).std() > 0.05 for data in pictures)
