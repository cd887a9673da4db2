"""info tells what a log holds, and init writes a rig with which it runs."""

import json
import math
import os

import numpy as np
import pytest
import yaml
from bag_writing import (
    MS,
    RADIUS_M,
    RATE_RAD_S,
    SPEED_M_S,
    START_NS,
    TRACK_M,
    Message,
    circle,
    image,
    imu,
    odometry,
    picture_file,
    stamped,
    transforms,
    write_bag,
)

T = START_NS
LEVEL = (0, 0, 0, 1)
TYRE = f'<collision><geometry><cylinder radius="{RADIUS_M}" length="0.02"/></geometry></collision>'
# The right wheel's axis points to the right, so that it counts down as the robot goes forwards.
URDF = f"""<?xml version="1.0"?>
<robot name="r">
  <link name="wheel_left">{TYRE}</link>
  <link name="wheel_right">{TYRE}</link>
  <joint name="wheel_left_joint" type="continuous"><parent link="base_link"/><child link="wheel_left"/>
    <origin xyz="0.1 {TRACK_M / 2} -0.02" rpy="{-math.pi / 2} 0 0"/><axis xyz="0 0 1"/></joint>
  <joint name="wheel_right_joint" type="continuous"><parent link="base_link"/><child link="wheel_right"/>
    <origin xyz="0.1 {-TRACK_M / 2} -0.02"/><axis xyz="0 -1 0"/></joint>
  <joint name="imu" type="fixed"><parent link="base_link"/><child link="imu_link"/><origin xyz="0.1 0 0.2"/></joint>
</robot>"""


@pytest.fixture
def init(treadlight, tmp_path):
    """Gives the rig, and the keys that are marked as guesses."""

    def run(log):
        treadlight("init", log, "--out", tmp_path / "rig.yaml")
        text = (tmp_path / "rig.yaml").read_text()
        marked = [line.strip() for line in text.splitlines() if "# GUESS" in line]
        return yaml.safe_load(text), [line.split(":")[0] for line in marked if not line.startswith("#")]

    return run


@pytest.fixture
def end_pose(treadlight, tmp_path):
    def run(log):
        treadlight("run", log, "--rig", tmp_path / "rig.yaml", "--out", tmp_path / "out")
        return [float(word) for word in (tmp_path / "out/trajectory.tum").read_text().splitlines()[-1].split()[1:3]]

    return run


def on_circle(time_s):
    radius_m, yaw = SPEED_M_S / RATE_RAD_S, RATE_RAD_S * time_s
    return pytest.approx([radius_m * math.sin(yaw), radius_m * (1 - math.cos(yaw))], abs=0.05)


def test_info_has_counts_rates_and_gaps(treadlight, tmp_path):
    times = [T + 10 * MS * i for i in range(200) if not 50 <= i < 80]
    bag = write_bag(
        tmp_path, "ros1-bz2", [imu(time) for time in times] + [image(T, "mono8", 3, 2, bytes(6), topic="/e\x1bye")]
    )
    eye, gyro = json.loads(treadlight("info", bag, "--json").stdout)["streams"]
    assert eye == {"name": "/e\x1bye", "type": "sensor_msgs/Image", "count": 1, "width": 3, "height": 2}
    assert (gyro["count"], gyro["start_ns"], gyro["gaps"]) == (170, T, 1)
    assert (gyro["rate_hz"], gyro["duration_s"], gyro["longest_interval_s"]) == pytest.approx((100, 1.99, 0.31))
    lines = treadlight("info", bag).stdout.splitlines()
    assert (
        lines[1].startswith("/e\\x1bye") and lines[2].split() == "/imu sensor_msgs/Imu 170 100.0 2.0 1 0.310 s".split()
    )


def test_info_warns_of_a_bag_that_was_cut_short(treadlight, tmp_path):
    bag = write_bag(tmp_path, "mcap", circle())
    os.truncate(bag, bag.stat().st_size // 2)
    assert "was cut short" in treadlight("info", bag).stderr


def test_a_urdf_gives_the_drive_the_signs_and_the_mounts_without_a_guess(init, end_pose, tmp_path):
    messages = circle(200)
    for message in messages:
        if message.topic == "/joint_states":
            message.fields["position"][0] *= -1
    bag = write_bag(
        tmp_path, "sqlite", [Message("/robot_description", "std_msgs/msg/String", T, {"data": URDF}), *messages]
    )
    rig, guesses = init(bag)
    assert rig["drive"] == {"type": "differential", "wheel_radius_m": RADIUS_M, "track_m": TRACK_M}
    assert list(rig["sensors"]) == ["wheels", "imu"] and guesses == []
    assert rig["sensors"]["wheels"]["columns"] == {"left": "wheel_left_joint", "right": "-wheel_right_joint"}
    assert rig["sensors"]["imu"]["mount"] == {"xyz_m": [0, 0, 0.27], "rpy_deg": [0, 0, 0]}
    assert rig["truth"] == {"source": "/mocap/pose"}
    assert end_pose(bag) == on_circle(3.98)


def test_without_geometry_odometry_is_used_and_not_the_wheels(init, end_pose, tmp_path):
    bag = write_bag(tmp_path, "ros1", circle(200))
    rig, guesses = init(bag)
    assert list(rig["sensors"]) == ["odometry", "imu"] and guesses == ["type", "mount"]
    assert end_pose(bag) == on_circle(3.98)


def test_a_camera_has_its_camera_info_and_the_mount_of_its_optical_frame(init, tmp_path):
    info = {
        "width": 64,
        "height": 48,
        "k": [50, 0, 31, 0, 51, 23, 0, 0, 1],
        "d": [0.1, 0, 0, 0],
        "distortion_model": "equidistant",
    }
    down = (0, math.sqrt(0.5), 0, math.sqrt(0.5))
    links = [("odom", "base_link", (5, 0, 0), LEVEL), ("base_link", "camera", (0.2, 0, 0.3), down)]
    messages = [transforms(T, *links, ("camera", "camera_optical", (0, 0, 0), (-0.5, 0.5, -0.5, 0.5)))]
    for time in (T, T + 30 * MS):
        messages += [
            image(time, "mono8", 64, 48, bytes(64 * 48)),
            stamped("/camera/camera_info", "sensor_msgs/CameraInfo", time, **info),
        ]
    rig, _ = init(write_bag(tmp_path, "ros1", messages))
    assert rig["sensors"]["down"] == {
        "type": "camera",
        "source": "/camera/image_raw",
        "roles": ["ground"],
        "intrinsics": {
            "fx": 50,
            "fy": 51,
            "cx": 31,
            "cy": 23,
            "width": 64,
            "height": 48,
            "model": "equidistant",
            "distortion": [0.1, 0, 0, 0],
        },
        "mount": {"xyz_m": [0.2, 0, 0.3], "rpy_deg": [0, 90, 0]},
    }


def test_a_kalibr_file_beside_the_bag_places_the_camera_against_the_imu(init, tmp_path):
    chain = {
        "intrinsics": [50, 51, 31, 23],
        "distortion_coeffs": [0, 0, 0, 0],
        "T_cam_imu": [[0, -1, 0, 0], [0, 0, -1, 0.1], [1, 0, 0, -0.2], [0, 0, 0, 1]],
        "timeshift_cam_imu": -0.02,
        "rostopic": "/camera/image_raw",
    }
    (tmp_path / "camchain.yaml").write_text(yaml.dump({"cam0": chain}))
    frames = [image(T + i * MS, "mono8", 64, 48, bytes(64 * 48)) for i in range(2)]
    bag = write_bag(
        tmp_path, "mcap", [transforms(T, ("base_link", "imu_link", (0, 0, 0.5), LEVEL)), *circle(5), *frames]
    )
    front = init(bag)[0]["sensors"]["front"]
    assert (front["intrinsics"]["fy"], front["time_offset_s"], front["roles"]) == (51, -0.02, ["horizon"])
    assert front["mount"] == {"xyz_m": [0.2, 0, 0.6], "rpy_deg": [0, 0, 0]}


def test_sensors_on_different_clocks_take_the_bags(init, end_pose, tmp_path):
    messages = [message for message in circle(200) if message.topic in ("/imu", "/odom")]
    for message in messages[::2]:
        message.fields["header"]["stamp"]["sec"] -= 1_699_999_000
    bag = write_bag(tmp_path, "mcap", messages)
    assert init(bag)[0]["sensors"]["imu"]["columns"] == {"t": "bag_time"}
    assert end_pose(bag) == on_circle(3.98)


def test_a_folder_of_tables_gets_its_columns_and_units(init, end_pose, tmp_path):
    log = tmp_path / "log"
    log.mkdir()
    steps = range(200)
    upside_down = [
        f"{5000 + 20 * i};0;0;{-math.degrees(RATE_RAD_S)};0;{-SPEED_M_S * RATE_RAD_S / 9.81};-1" for i in steps
    ]
    (log / "mpu.csv").write_text("\n".join(["millis;GyroX;GyroY;GyroZ;ax;ay;az", *upside_down]))
    rims = [f"{5 + 0.02 * i:.2f},{0.009 * i},{0.011 * i}" for i in steps]  # as on a track of 0.4 m
    (log / "my: wheels.csv").write_text("\n".join(["Time,enc left,enc right", *rims]))
    rig, guesses = init(log)
    gyro, wheels = rig["sensors"]["imu"], rig["sensors"]["wheels"]
    assert (gyro["time_unit"], gyro["gyro_unit"], gyro["accel_unit"], gyro["columns"]["gz"]) == (
        "ms",
        "deg/s",
        "g",
        "GyroZ",
    )
    assert abs(gyro["mount"]["rpy_deg"][0]) == 180
    assert (wheels["source"], wheels["reading"], wheels["unit"]) == ("my: wheels.csv", "position", "m")
    assert {"track_m", "gyro_unit", "accel_unit", "mount"} <= set(guesses)
    assert end_pose(log) == on_circle(3.98)


def test_bare_pictures_get_a_guessed_rate_lens_and_mount(init, end_pose, tmp_path):
    (tmp_path / "log/floor").mkdir(parents=True)
    ground = np.kron(np.random.default_rng(1).integers(0, 256, (100, 80), np.uint8), np.ones((4, 4), np.uint8))
    for i in range(20):
        (tmp_path / f"log/floor/frame{i}.png").write_bytes(picture_file(ground[100 - 4 * i : 340 - 4 * i]))
    rig, guesses = init(tmp_path / "log")
    assert rig["sensors"]["down"]["roles"] == ["ground"] and guesses == ["type", "fps", "intrinsics", "mount"]
    assert end_pose(tmp_path / "log") == pytest.approx([19 * 4 * 0.2 / 256, 0], abs=0.006)


def test_a_hostile_topic_name_stays_text(init, tmp_path):
    name = '/a"b\n\\ #c: {d}'
    assert (
        init(write_bag(tmp_path, "mcap", [odometry(T + i * MS, 1, 0, topic=name) for i in range(5)]))[0]["sensors"][
            "odometry"
        ]["source"]
        == name
    )


def test_an_earlier_rig_is_kept_and_a_log_without_sensors_is_refused(treadlight, tmp_path):
    bag = write_bag(tmp_path, "mcap", [Message("/chat", "std_msgs/msg/String", T, {"data": "hello"})])
    assert "could be made out in /chat" in treadlight("init", bag, status=2).stderr
    (tmp_path / "rig.yaml").write_text("mine")
    assert "is there already" in treadlight("init", bag, "--out", tmp_path / "rig.yaml", status=2).stderr
    assert (tmp_path / "rig.yaml").read_text() == "mine"
