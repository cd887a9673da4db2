"""Other programs read our recordings, and find SI units in them."""

import math

import mcap.reader
import mcap_ros2.decoder
import numpy as np
import pytest
from bag_writing import MS, START_NS, picture_file, typestore
from rosbags.highlevel import AnyReader

SENSORS = """
  front eye: {type: camera, roles: [horizon], source: frames, mount: {xyz_m: [0.1, 0, 0.5]},
              intrinsics: {fx: 9, fy: 8, cx: 1, cy: 0.5, distortion: [0.1, 0, 0, 0]}},
  imu: {type: imu, source: all.csv, gyro_unit: deg/s, accel_unit: g},
  wheels: {type: wheels, source: all.csv, reading: delta, unit: ticks, ticks_per_turn: 8},
  odom: {type: odometry, source: all.csv}, tof: {type: range, source: all.csv}, ins: {type: attitude, source: all.csv},
  chip: {type: flow, source: all.csv, counts_per_m: 1000}, told: {type: command, source: all.csv}"""
DRIVE = "drive: {type: differential, wheel_radius_m: 0.05, track_m: 0.3}"


@pytest.fixture
def recording(read, tmp_path):
    (tmp_path / "frames").mkdir()
    rows = ["t,gx,gy,gz,ax,ay,az,left,right,vx,wz,range,qx,qy,qz,qw,x,y,speed"]
    for i in range(3):
        (tmp_path / f"frames/{START_NS + i * 1000 * MS}.png").write_bytes(picture_file(np.full((2, 3), i, np.uint8)))
        rows.append(f"{1700000000 + i},0,0,180,0,0,1,2,4,0.5,0.25,0.125,0,0,0.6,0.8,3,4,0.75")
    (tmp_path / "all.csv").write_text("\n".join(rows))
    path = tmp_path / "out" / "drive.mcap"
    return path, read(tmp_path, SENSORS, DRIVE, record=path).samples


def test_the_mcap_library_decodes_every_message_through_the_index(recording):
    with open(recording[0], "rb") as file:
        reader = mcap.reader.make_reader(file, True, [mcap_ros2.decoder.DecoderFactory()])
        last = {channel.topic: message for _, channel, _, message in reader.iter_decoded_messages()}
        assert reader.get_summary().statistics.message_count == 1 + 3 * (2 * 8 + 1)
    assert last["/imu"].header.stamp.sec == 1700000002
    assert (last["/imu"].angular_velocity.z, last["/imu"].linear_acceleration.z) == pytest.approx((math.pi, 9.80665))
    assert last["/wheels"].name == ["left", "right"]
    assert last["/wheels"].position == pytest.approx([1.5 * math.pi, 3 * math.pi])
    assert (last["/odom"].twist.angular.z, last["/told"].twist.linear.x, last["/tof"].range) == (0.25, 0.75, 0.125)
    assert (last["/ins"].quaternion.z, last["/chip"].vector.y) == (0.6, 4)
    frame, info = last["/front_eye/image_raw"], last["/front_eye/camera_info"]
    assert (frame.encoding, frame.width, frame.height, frame.data) == ("mono8", 3, 2, bytes([2] * 6))
    assert (list(info.k), list(info.d)) == ([9, 0, 1, 0, 8, 0.5, 0, 0, 1], [0.1, 0, 0, 0, 0])
    mount = last["/tf_static"].transforms[0]
    assert (mount.child_frame_id, mount.transform.translation.z, mount.transform.rotation.y) == (
        frame.header.frame_id,
        0.5,
        0.5,
    )


def test_rosbags_decodes_them_by_the_types_of_ros_itself(recording):
    with AnyReader([recording[0]]) as reader:
        standard = [(c.msgtype, bytes(data)) for c, _, data in reader.messages() if "treadlight" not in c.topic]
    assert len(standard) == 1 + 3 * 9
    for type, data in standard:
        known = data[:-4] if type.endswith("Range") else data  # its variance came after Humble
        assert typestore(False).serialize_cdr(typestore(False).deserialize_cdr(known, type), type) == known


def test_it_replays_with_the_same_rig_and_is_an_ordinary_bag_for_another(read, recording):
    path, samples = recording
    assert len(samples) == 24 and read(path, SENSORS, DRIVE).samples == samples
    assert read(path, "imu: {type: imu, source: /imu}").samples[0][4] == pytest.approx(math.pi)


def test_a_later_format_is_refused(read, recording):
    path = recording[0]
    path.write_bytes(path.read_bytes().replace(b"format\1\0\0\0" + b"1", b"format\1\0\0\0" + b"2"))
    assert 'is a recording of format "2"' in read(path, SENSORS, DRIVE, status=2).remarks
