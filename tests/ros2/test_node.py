import array
import json
import socket
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import treadlight as tl
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.qos import ReliabilityPolicy, qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image, Imu, JointState, MagneticField
from sim_samples import poses_of, samples_of
from treadlight._ros.messages import transform_of

PACKAGE = Path(__file__).resolve().parents[2] / "tools/ros2"
SECOND = 10**9
WHEELS = "format: 1\ndrive: {type: differential, track_m: 0.4, wheel_radius_m: 0.1}\nsensors:\n"


def stamped(message, time_ns):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(time_ns, SECOND)
    return message


def stamp_ns(message):
    return message.header.stamp.sec * SECOND + message.header.stamp.nanosec


def message_of(sensor, values):
    if sensor == "down":
        height, width = values.shape
        return Image(height=height, width=width, step=width, encoding="mono8", data=array.array("B", values.tobytes()))
    if sensor == "wheels":
        names = ["front_left", "front_right", "rear_left", "rear_right"] if len(values) == 4 else ["left", "right"]
        return JointState(name=[f"{name}_wheel_joint" for name in names], position=values)
    imu = Imu()
    imu.angular_velocity.x, imu.angular_velocity.y, imu.angular_velocity.z = values[:3]
    imu.linear_acceleration.x, imu.linear_acceleration.y, imu.linear_acceleration.z = values[3:]
    return imu


def test_a_log_played_through_dds_gives_the_poses_of_run(peer, rover):
    kinds = {"down": Image, "imu": Imu, "wheels": JointState}
    publishers = {name: peer.create_publisher(kind, name, qos_profile_sensor_data) for name, kind in kinds.items()}
    sources = ", ".join(f"sensors.{name}.source=/{name}" for name in kinds)
    peer.start((rover / "rig.yaml").read_text(), f"set:=[{sources}]")
    peer.connect(*publishers.values())
    (subscriber,) = peer.get_subscriptions_info_by_topic("/imu")
    assert subscriber.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT

    samples = samples_of(rover)
    for time_ns, sensor, values in samples:
        publishers[sensor].publish(stamped(message_of(sensor, values), time_ns))
        if time_ns > samples[0][0] + SECOND // 20:
            # At the node's pace, so that a busy machine drops nothing.
            peer.until(lambda due_ns=time_ns - 15_000_000: peer.odometry and stamp_ns(peer.odometry[-1]) >= due_ns)
    peer.listen(1.5)

    poses = poses_of(rover.parent / "out")
    heard = [message for message in peer.odometry if stamp_ns(message) in poses]
    assert len(heard) > 2000
    positions = [message.pose.pose.position for message in heard]
    off_m = [
        np.hypot(*((at.x, at.y) - poses[stamp_ns(message)][:2])) for at, message in zip(positions, heard, strict=True)
    ]
    assert max(off_m) < 0.01  # topics overtake each other, and the wheels alone end metres away
    last = peer.odometry[-1]
    table = np.genfromtxt(rover.parent / "out/odometry.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    assert (last.header.frame_id, last.child_frame_id) == ("odom", "base_link")
    assert last.pose.pose.orientation.z == pytest.approx(poses[max(poses)][5], abs=0.005)
    assert last.pose.covariance[[0, 35]] == pytest.approx([table["var_x"][-1], table["var_yaw"][-1]], rel=0.3)
    assert max(message.twist.twist.linear.x for message in heard) == pytest.approx(table["vx"].max(), abs=0.05)
    assert all(heard[1000].twist.covariance[::7] > 0)
    assert np.mean([slip.data > 0.5 for slip in peer.slips]) == pytest.approx(np.mean(table["slip"] > 0.5), abs=0.03)
    summary = json.loads((rover.parent / "out/summary.json").read_text())
    for name in kinds:
        counts = {pair.key: int(pair.value) for pair in peer.statuses()[f"treadlight: {name}"].values}
        assert counts["used"] == pytest.approx(summary["sensors"][name]["used"], rel=0.02)
    assert "tf2_msgs is not installed" in peer.printed()
    peer.stop()


def test_simulated_time_stamps_bare_messages_and_both_resets_clear_the_pose(peer):
    clock = peer.create_publisher(Clock, "/clock", 10)
    twists = peer.create_publisher(Twist, "/twist", 10)
    peer.start(WHEELS + "  base: {type: odometry, source: /twist}", "use_sim_time:=true", "base_frame:=base_footprint")
    peer.connect(clock, twists)
    ahead = Twist()
    ahead.linear.x = 2.0

    def drive(start_s):
        """Gives the distance at the end of two simulated seconds."""
        for time_ns in range(start_s * SECOND, (start_s + 2) * SECOND + 1, SECOND // 10):
            tick = Clock()
            tick.clock.sec, tick.clock.nanosec = divmod(time_ns, SECOND)
            clock.publish(tick)
            peer.listen(0.04)
            twists.publish(ahead)
            peer.listen(0.04)
        peer.until(lambda: abs(stamp_ns(peer.odometry[-1]) - time_ns) <= SECOND // 10)
        return peer.odometry[-1].pose.pose.position.x

    assert drive(100) == pytest.approx(4, abs=0.6)
    assert peer.odometry[-1].child_frame_id == "base_footprint"
    assert 100 * SECOND <= stamp_ns(peer.reports[-1]) <= 102 * SECOND
    peer.reset()
    assert drive(102) == pytest.approx(4, abs=0.6)
    assert drive(50) == pytest.approx(4, abs=0.6)


def test_joints_from_two_publishers_work_and_faulty_topics_are_named(peer):
    joints = peer.create_publisher(JointState, "/joint_states", 100)
    field = peer.create_publisher(MagneticField, "/field", 10)
    sensors = {
        "wheels": "wheels, source: joint_states, unit: rad",
        "imu": "imu, source: /field",
        "h": "range, source: /h",
    }
    peer.start(WHEELS + "".join(f"  {name}: {{type: {keys}}}\n" for name, keys in sensors.items()))
    peer.connect(joints, field)
    for step in range(1, 102):
        time_ns = step * SECOND // 50
        joints.publish(stamped(JointState(name=["arm"], position=[0.0]), time_ns))
        joints.publish(stamped(JointState(name=["left_wheel", "right_wheel"], position=[step / 10] * 2), time_ns))
        field.publish(MagneticField())
        peer.listen(0.01)
    peer.until(lambda: peer.odometry and stamp_ns(peer.odometry[-1]) == time_ns)
    assert peer.odometry[-1].pose.pose.position.x == pytest.approx(1, abs=0.03)
    statuses = peer.statuses()
    assert statuses["treadlight: h"].message == "nothing publishes /h"
    assert statuses["treadlight: imu"].level == DiagnosticStatus.ERROR
    assert "sensors.imu.columns" in statuses["treadlight: imu"].message
    assert peer.printed().count("going on without sensors.imu") == 1
    peer.until(lambda: peer.statuses()["treadlight"].level == DiagnosticStatus.STALE)


def test_the_node_reads_devices_itself(peer, tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:

        def roll():
            udp.sendto(f"W,{time.monotonic():.6f},0.5,0.5\n".encode(), ("127.0.0.1", 4567))
            time.sleep(0.005)

        def distance_m():
            return peer.odometry[-1].pose.pose.position.x if peer.odometry else 0

        device = '{path: "udp:4567", tag: W}'
        peer.start(WHEELS + f"  wheels: {{type: wheels, reading: velocity, device: {device}}}", "devices:=true")
        peer.until(lambda: distance_m() > 1, roll)
        assert abs(stamp_ns(peer.odometry[-1]) - time.time_ns()) < 30 * SECOND
        assert np.median([message.twist.twist.linear.x for message in peer.odometry]) == pytest.approx(0.5, abs=0.02)
        peer.reset()
        peer.until(lambda: 0.1 < distance_m() < 0.9, roll)
    peer.stop()
    assert json.loads((tmp_path / "treadlight/summary.json").read_text())["distance_m"] > 0.1


@pytest.mark.parametrize(
    ("parameters", "cure"),
    [
        ([], "set the parameter devices"),
        (["devices:=true"], "sensors.wheels"),
        (["devices:=true", "use_sim_time:=true"], "use_sim_time to false"),
        (["devices:=3"], "wrong type"),
    ],
)
def test_a_setup_that_cannot_work_ends_with_the_cure(peer, parameters, cure):
    peer.start(WHEELS + "  wheels: {type: wheels, source: wheels.csv}", *parameters)
    assert peer.process.wait(120) == 2
    assert cure in peer.printed().splitlines()[-1] and "Traceback" not in peer.printed()


def test_the_transform_is_the_pose_from_odom_to_the_base():
    odometry = stamped(Odometry(child_frame_id="base_link"), 5 * SECOND + 7)
    odometry.header.frame_id = "odom"
    pose = odometry.pose.pose
    pose.position.x, pose.position.y, pose.position.z, pose.orientation.z, pose.orientation.w = 1.0, 2.0, 3.0, 0.6, 0.8
    message = transform_of(odometry)
    shift, turn = message.transform.translation, message.transform.rotation
    assert (message.header.frame_id, message.child_frame_id, stamp_ns(message)) == ("odom", "base_link", 5 * SECOND + 7)
    assert (shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w) == (1, 2, 3, 0, 0, 0.6, 0.8)


def test_the_package_and_its_launch_file_agree():
    package = ElementTree.parse(PACKAGE / "package.xml")
    node = ElementTree.parse(PACKAGE / "launch/odometry.launch.xml").find("node")
    assert package.findtext("version") == tl.__version__
    assert node.get("pkg") == package.findtext("name") and (PACKAGE / node.get("exec")).is_file()
