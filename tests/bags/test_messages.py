"""Each kind of message gives the values that were put into it."""

import math
import struct

import mcap.writer
import numpy as np
import pytest
from bag_writing import (
    LATENCY_NS,
    MS,
    START_NS,
    Message,
    circle,
    image,
    imu,
    joints,
    odometry,
    picture_file,
    stamped,
    transforms,
    write_bag,
    xyz,
)

T = START_NS
GREY8, GREY16, YUYV, UYVY, _, RGB8, BGR8, BAYER8, BAYER16 = range(9)
DIFFERENTIAL = "drive: {type: differential, wheel_radius_m: 0.05, track_m: 0.3}"


def camera(role="horizon"):
    own = (
        f"eye: {{type: camera, roles: [{role}], source: /camera/image_raw, intrinsics: {{fx: 9, fy: 9, cx: 1, cy: 1}}}}"
    )
    return own if role == "horizon" else own + ", " + camera().replace("eye", "front").replace("/camera/", "/front/")


@pytest.fixture(params=["ros1", "mcap"])
def bag(request, tmp_path):
    return lambda *messages: write_bag(tmp_path, request.param, messages)


def test_an_imu_lacks_the_half_whose_covariance_is_minus_one(read, bag):
    log = bag(imu(T, (1, 2, 3), linear_acceleration_covariance=[-1] + [0] * 8, orientation=xyz(0, 0, 0.6, 0.8)))
    result = read(log, "imu: {type: imu}, ins: {type: attitude}")
    assert result.samples == [["imu", T, 1, 2, 3, None, None, None], ["ins", T, 0, 0, 0.6, 0.8]]


def test_an_unset_stamp_gives_way_to_the_bags_time(read, bag):
    unset = imu(T + MS)
    del unset.fields["header"]
    log = bag(imu(T), unset)
    assert [sample[0] for sample in read(log, "imu: {type: imu}").of("imu")] == [T, T + MS + LATENCY_NS]
    assert read(log, "imu: {type: imu, columns: {t: bag_time}}").of("imu")[0][0] == T + LATENCY_NS


def test_joints_go_by_their_names_whatever_their_order_and_whoever_else_publishes(read, bag):
    log = bag(
        joints(T, ["left_arm_joint"], [7]),
        joints(T + 1, ["RightWheel", "caster", "LeftWheel"], [1, 9, 2], [3, 9, 4]),
        joints(T + 2, ["LeftWheel", "RightWheel"], [5, 6], [7, 8]),
    )
    assert read(log, "w: {type: wheels, unit: rad}", DIFFERENTIAL).of("w") == [[T + 1, 2, 1, None], [T + 2, 5, 6, None]]
    swapped = "w: {type: wheels, unit: rad, reading: velocity, columns: {left: -RightWheel, right: velocity.LeftWheel}}"
    assert read(log, swapped, DIFFERENTIAL).of("w") == [[T + 1, -3, 4, None], [T + 2, -8, 7, None]]
    assert "set sensors.w.unit to rad" in read(log, "w: {type: wheels}", DIFFERENTIAL).remarks


def test_joints_whose_names_say_nothing_are_listed(read, bag):
    result = read(bag(joints(T, ["m1", "m2"], [1, 2])), "w: {type: wheels, unit: rad}", DIFFERENTIAL, status=2)
    assert "set sensors.w.columns.left to one of m1 or m2" in result.remarks


def test_odometry_has_a_sideways_speed_only_on_a_drive_that_can_have_one(read, bag):
    log = bag(odometry(T, 1.5, -0.25, vy=0.5))
    assert read(log, "o: {type: odometry}", DIFFERENTIAL).of("o") == [[T, 1.5, None, -0.25]]
    assert read(log, "o: {type: odometry}", "drive: {type: mecanum}").of("o") == [[T, 1.5, 0.5, -0.25]]


def test_twists_are_odometry_or_commands(read, bag):
    twist = {"linear": xyz(2, 0, 0), "angular": xyz(0, 0, 3)}
    log = bag(
        stamped("/speed", "geometry_msgs/TwistStamped", T, twist=twist),
        Message("/cmd_vel", "geometry_msgs/msg/Twist", T, twist),
    )
    result = read(log, "o: {type: odometry, source: speed}, c: {type: command}", DIFFERENTIAL)
    assert result.samples == [["o", T, 2, None, 3], ["c", T + LATENCY_NS, 2]]


def test_a_range_outside_the_sensors_own_bounds_is_no_echo(read, bag):
    log = bag(
        *(stamped("/tof", "sensor_msgs/Range", T + i, range=value, max_range=2) for i, value in enumerate([0.25, 8]))
    )
    assert read(log, "r: {type: range}").of("r") == [[T, 0.25], [T + 1, "inf"]]


def test_truth_comes_from_poses_or_from_tf(read, bag):
    links = [("world", "box", (9, 9, 9), (0, 0, 0, 1)), ("world", "robot/base", (1, 2, 3), (0, 0, 0.6, 0.8))]
    log = bag(*circle(51), transforms(T, *links, topic="/tf"))
    last = read(log, "imu: {type: imu}", "truth: /mocap/pose").of("truth")[-1]
    assert last[0] == T + 1000 * MS
    assert last[1:] == pytest.approx(
        [2 * math.sin(0.25), 2 - 2 * math.cos(0.25), 0, 0, 0, math.sin(0.125), math.cos(0.125)]
    )
    item = "transforms.robot/base."
    columns = [f"t: {item}header.stamp", *(f"{axis}: {item}transform.translation.{axis}" for axis in "xyz")]
    columns += [f"q{axis}: {item}transform.rotation.{axis}" for axis in "xyzw"]
    truth = f"truth: {{source: /tf, columns: {{{', '.join(columns)}}}}}"
    assert read(log, "imu: {type: imu}", truth).of("truth") == [[T, 1, 2, 3, 0, 0, 0.6, 0.8]]


def test_any_number_of_an_unknown_type_is_reached_by_its_path(read, bag):
    motors = [{"name": "port", "ticks": -(2**40)}, {"name": "starboard", "mode": -3, "ticks": 5}]
    log = bag(
        Message(
            "/board", "rover_msgs/msg/Board", T, {"clock_us": 1700000000123457, "motors": motors, "spin": [1, -2, 3]}
        )
    )
    flow = "f: {type: flow, counts_per_m: 1000, time_unit: us, columns: {t: clock_us, %s}}"
    good = "x: motors.port.ticks, y: '-motors[1]/mode', quality: spin.1"
    assert read(log, flow % good).of("f") == [[1700000000123457000, -(2**40), 3, -2]]
    assert (
        'has no number "motors.0.tick" (the nearest is "motors.0.ticks")'
        in read(log, flow % "x: motors.0.tick", status=2).remarks
    )


def test_a_wrong_topic_is_refused_with_the_right_one(read, bag):
    log = bag(imu(T, topic="/imu/data"), imu(T, topic="/imu/data_raw"))
    assert 'did you mean "/imu/data"?' in read(log, "imu: {type: imu, source: /imu/dat}", status=2).remarks
    assert "set sensors.imu.source to /imu/data or /imu/data_raw" in read(log, "imu: {type: imu}", status=2).remarks
    as_camera = camera().replace("/camera/image_raw", "/imu/data")
    assert "a topic of Image or CompressedImage" in read(log, as_camera, status=2).remarks


@pytest.mark.parametrize(
    ("encoding", "row", "more", "want"),
    [
        ("mono8", bytes([1, 2, 99, 99]), {}, [GREY8, 8, 1, 2]),
        ("bgr8", bytes(range(6)), {}, [BGR8, 8, *range(6)]),
        ("rgb8", bytes(range(6)), {}, [RGB8, 8, *range(6)]),
        ("bgra8", bytes([0, 0, 255, 9, 255, 0, 0, 9]), {}, [GREY8, 8, 76, 29]),
        ("yuv422", bytes(range(4)), {}, [UYVY, 8, *range(4)]),
        ("yuv422_yuy2", bytes(range(4)), {}, [YUYV, 8, *range(4)]),
        ("bayer_grbg8", bytes([1, 2]), {}, [BAYER8, 8, 1, 2]),
        ("bayer_rggb16", struct.pack("<2H", 1, 4000), {}, [BAYER16, 4, 1, 0, 160, 15]),
        ("mono16", struct.pack(">2H", 1, 1023), {"is_bigendian": 1}, [GREY16, 2, 1, 0, 255, 3]),
    ],
)
def test_raw_pictures(read, tmp_path, encoding, row, more, want):
    log = write_bag(tmp_path, "mcap", [image(T, encoding, 2, 2, bytes(len(row)) + row, **more)])
    assert read(log, camera()).of("eye") == [[T, 2, 2, *want]]


def packed(time_ns, format, data):
    return stamped("/camera/image_raw", "sensor_msgs/CompressedImage", time_ns, format=format, data=data)


def test_compressed_pictures_and_a_damaged_one(read, bag):
    pixels = np.full((8, 2), 128, np.uint8)
    jpeg = picture_file(pixels, "jpeg")
    result = read(
        bag(packed(T, "png", picture_file(pixels)), packed(T + 1, "jpeg", jpeg[:90]), packed(T + 2, "jpeg", jpeg)),
        camera(),
    )
    assert result.of("eye") == [[time_ns, 2, 8, GREY8, 8, 128, 128] for time_ns in (T, T + 2)]
    assert "1 damaged frame" in result.remarks


def depth_png(*values):
    return picture_file(np.array([values], np.uint16))


@pytest.mark.parametrize(
    "message",
    [
        image(T, "16UC1", 2, 1, struct.pack("<2H", 0, 2500)),
        image(T, "32FC1", 2, 1, struct.pack("<2f", math.nan, 2.5)),
        packed(T, "16UC1; compressedDepth png", bytes(12) + depth_png(0, 2500)),
        packed(T, "32FC1; compressedDepth", struct.pack("<iff", 0, 10000, -1000) + depth_png(0, 3000)),
    ],
)
def test_depths_come_in_whole_millimetres(read, tmp_path, message):
    log = write_bag(tmp_path, "ros1", [message, image(T, "mono8", 1, 1, b"1", topic="/front/image_raw")])
    assert read(log, camera("depth")).of("eye") == [[T, 2, 1, GREY16, 8, *struct.pack("<2H", 0, 2500)]]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (image(T, "mono8", 60000, 1, b"1", step=60000), "over the limit of 16384 pixels a side"),
        (image(T, "rgb8", 4, 4, bytes(16)), "16 bytes are too few for 4x4 pixels"),
        (image(T, "64FC3", 1, 1, bytes(24)), 'the encoding "64FC3"'),
    ],
)
def test_pictures_that_cannot_be_read_are_refused_with_the_cause(read, tmp_path, message, cause):
    assert cause in read(write_bag(tmp_path, "mcap", [message]), camera(), status=2).remarks


@pytest.mark.parametrize(
    ("encoding", "definition", "cause"),
    [
        ("cdr", "Loop inner", "over the limit of 32 levels"),
        ("cdr", "Absent inner", 'the type "own/Absent", whose .msg definition the bag lacks'),
        ("protobuf", "", 'is encoded as "protobuf"'),
    ],
)
def test_a_type_that_cannot_be_decoded_is_refused_with_the_cause(read, tmp_path, encoding, definition, cause):
    with open(tmp_path / "own.mcap", "wb") as file:
        writer = mcap.writer.Writer(file)
        writer.start()
        writer.register_channel(
            "/own", encoding, writer.register_schema("own/msg/Loop", "ros2msg", definition.encode())
        )
        writer.finish()
    assert cause in read(tmp_path / "own.mcap", "r: {type: range, source: /own}", status=2).remarks
