import numpy as np
import yaml
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import ROOT, until
from visualization_msgs.msg import Marker, MarkerArray

from pose_dmp_ros.nodes.common.messages.object_markers import ObjectMarkers


def test_rviz_gets_the_objects_as_shown_and_as_now(bare_rig):
    bowl, cup, moved = (np.array([x, 0, 0, 0, 0, 0, 1]) for x in (0.1, 0.2, 0.3))
    ObjectMarkers(bare_rig.node).show({"bowl": bowl, "cup": cup}, {"cup": moved}, "base")

    config = yaml.safe_load((ROOT / "config/pose_dmp.rviz").read_text())
    (display,) = (d for d in config["Visualization Manager"]["Displays"] if d["Name"] == "Objects")
    heard, latched = [], QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    bare_rig.node.create_subscription(MarkerArray, display["Topic"]["Value"], heard.append, latched)
    clear, *markers = until(lambda: heard)[0].markers
    assert clear.action == Marker.DELETEALL
    assert len({(each.ns, each.id) for each in markers}) == len(markers)
    assert {each.header.frame_id for each in markers} == {"base"}
    assert {(each.ns, each.text, each.pose.position.x) for each in markers if each.text} == {
        ("as shown", "bowl", 0.1),
        ("as shown", "cup", 0.2),
        ("now", "bowl", 0.1),
        ("now", "cup", 0.3),
    }
