"""Every way to store a bag gives the same samples, and a damaged one gives what is left."""

import os
import shutil
import sqlite3
import struct
import subprocess
import sys

import pytest
import zstandard
from bag_writing import FORMS, MCAP_FORMS, MS, ROS1_FORMS, START_NS, Message, circle, image, imu, write_bag, write_mcap

IMU = "imu: {type: imu, source: /imu}"
CAMERA = "eye: {type: camera, roles: [horizon], intrinsics: {fx: 9, fy: 9, cx: 1, cy: 1}}"


def ramp(count, first=0):
    return [imu(START_NS + i * MS, (i, 0.5, -1), (1, 2, 3)) for i in range(first, first + count)]


def expected(count):
    return [[START_NS + i * MS, i, 0.5, -1, 1, 2, 3] for i in range(count)]


def data_file(bag):
    return bag if bag.is_file() else next(file for file in bag.iterdir() if file.name != "metadata.yaml")


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_what_was_written(read, tmp_path, form):
    bag = write_bag(tmp_path, form, ramp(300))
    before = sorted(tmp_path.rglob("drive*"))
    result = read(bag, IMU)
    assert (result.of("imu"), result.remarks) == (expected(300), "")
    assert sorted(tmp_path.rglob("drive*")) == before


@pytest.mark.parametrize("form", ["sqlite", "ros2mcap-file", "ros1"])
def test_the_parts_of_a_split_bag_are_read_in_the_order_of_their_numbers(read, tmp_path, form):
    (tmp_path / "whole").mkdir()
    for part in range(12):
        file = data_file(write_bag(tmp_path, form, ramp(5, 5 * part), f"part{part}"))
        shutil.move(file, tmp_path / "whole" / f"whole_{part}{''.join(file.suffixes)}")
    assert read(tmp_path / "whole", IMU).of("imu") == expected(60)


def test_a_missing_part_is_named(read, tmp_path):
    bag = write_bag(tmp_path, "sqlite", ramp(5))
    metadata = bag / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace("- drive.db3", "- drive.db3\n  - drive_1.db3"))
    assert "drive_1.db3: is a part of the bag, but is missing" in read(metadata, IMU).remarks


def test_a_folder_of_unrelated_bags_is_not_taken_for_one(read, tmp_path):
    for name in ("morning", "evening"):
        write_bag(tmp_path, "ros1", ramp(5), name)
    assert 'several bags, such as "evening.bag" and "morning.bag"' in read(tmp_path, IMU, status=2).remarks


def test_an_old_sqlite_bag_without_definitions_has_the_standard_types(read, tmp_path):
    bag = write_bag(tmp_path, "sqlite", circle(10))
    sensors = IMU + ", odom: {type: odometry}, wheels: {type: wheels, unit: rad}"
    rest = "drive: {type: differential, wheel_radius_m: 0.05, track_m: 0.3}\ntruth: /mocap/pose"
    with_definitions = read(bag, sensors, rest).samples
    with sqlite3.connect(data_file(bag)) as database:
        database.execute("DROP TABLE message_definitions")
    assert len(with_definitions) == 40 and read(bag, sensors, rest).samples == with_definitions


def test_rows_that_a_killed_recorder_left_in_the_write_ahead_log_are_read(read, tmp_path):
    bag = write_bag(tmp_path, "sqlite", ramp(20))
    script = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1], isolation_level=None);"
        "rows = db.execute('SELECT * FROM messages').fetchall(); db.execute('DELETE FROM messages');"
        "db.execute('PRAGMA journal_mode = WAL'); db.executemany('INSERT INTO messages VALUES (?,?,?,?)', rows);"
        "os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, data_file(bag)], check=True)
    (bag / "metadata.yaml").unlink()
    assert read(bag, IMU).of("imu") == expected(20)


@pytest.mark.parametrize("form", [*ROS1_FORMS, *MCAP_FORMS, "sqlite", "ros2mcap"])
def test_a_bag_that_was_cut_short_gives_its_start_and_a_warning(read, tmp_path, form):
    bag = write_bag(tmp_path, form, ramp(1000))
    os.truncate(data_file(bag), data_file(bag).stat().st_size * 6 // 10)
    result = read(bag, IMU)
    count = len(result.of("imu"))
    assert 450 < count < 1000 and result.of("imu") == expected(count)
    assert "was cut short; it was read up to its last whole message" in result.remarks


@pytest.mark.parametrize("form", ["ros1", "mcap"])
def test_a_cut_within_a_chunk_loses_only_the_message_that_it_hits(read, tmp_path, form):
    bag = write_bag(tmp_path, form, ramp(300))
    os.truncate(bag, bag.read_bytes().index(struct.pack("<3d", 207, 0.5, -1)))
    assert read(bag, IMU).of("imu") == expected(207)


@pytest.mark.parametrize("form", ROS1_FORMS)
def test_a_ros1_bag_whose_recorder_was_killed_is_read_to_its_end(read, tmp_path, form):
    """It has no index, and the sizes of its last chunk are still zero."""
    data = bytearray(write_bag(tmp_path, form, ramp(100)).read_bytes())
    at = data.index(b"index_pos=") + 10
    data[at : at + 8] = bytes(8)
    at = data.rindex(b"size=") + 5
    (packed_size,) = struct.unpack_from("<I", data, at + 4)
    data[at : at + 8] = bytes(8)
    (tmp_path / "drive.bag.active").write_bytes(data[: at + 8 + packed_size])
    result = read(tmp_path / "drive.bag.active", IMU)
    assert result.of("imu") == expected(100) and "it was read up to its last whole message" in result.remarks


def test_an_sqlite_page_that_leads_to_earlier_rows_ends_the_bag(read, tmp_path):
    file = data_file(write_bag(tmp_path, "sqlite", ramp(300)))
    data = bytearray(file.read_bytes())
    first, later = (data.index(struct.pack("<3d", i, 0.5, -1)) // 4096 * 4096 for i in (20, 200))
    data[later : later + 4096] = data[first : first + 4096]
    file.write_bytes(data)
    result = read(file, IMU)
    assert result.of("imu") == expected(len(result.of("imu"))) and "is damaged after row 1" in result.remarks


def test_a_chunk_that_fails_its_checksum_is_left_out_and_the_rest_is_read(read, tmp_path):
    bag = write_bag(tmp_path, "mcap", ramp(300))
    bag.write_bytes(bag.read_bytes().replace(struct.pack("<d", 150), struct.pack("<d", 9999)))
    result = read(bag, IMU)
    assert "a chunk fails its checksum" in result.remarks
    assert 280 < len(result.of("imu")) < 300 and all(sample in expected(300) for sample in result.of("imu"))


def test_a_message_that_does_not_fit_its_type_is_skipped_and_counted(read, tmp_path):
    messages = ramp(5) + [Message("/imu", "sensor_msgs/msg/Imu", START_NS, b"\0\1\0\0short")]
    result = read(write_bag(tmp_path, "mcap", messages), IMU)
    assert result.of("imu") == expected(5) and "/imu, message 6: the message does not fit its type" in result.remarks


def test_big_endian_messages_read_the_same(read, tmp_path):
    assert read(write_mcap(tmp_path / "big.mcap", ramp(5), little_endian=False), IMU).of("imu") == expected(5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"#ROSBAG V1.2\n", "older than 2.0"),
        (b"t,gx\n", "is not a ROS bag"),
        (b"#ROSBAG V2.0\n", "has none at all"),
    ],
)
def test_a_file_that_is_no_bag_is_refused_with_the_cause(read, tmp_path, content, cause):
    (tmp_path / "drive.bag").write_bytes(content)
    assert cause in read(tmp_path / "drive.bag", IMU, status=2).remarks


def test_a_chunk_that_claims_to_be_huge_is_refused(read, tmp_path):
    bag = write_bag(tmp_path, "ros1-lz4", ramp(5))
    data = bytearray(bag.read_bytes())
    struct.pack_into("<I", data, data.index(b"size=") + 5, 3 << 30)
    bag.write_bytes(data)
    assert "3072 MB is over the limit of 256 MB" in read(bag, IMU, status=2).remarks


@pytest.mark.unsanitized
def test_a_message_that_unpacks_to_gigabytes_is_refused(read, tmp_path):
    bomb = Message("/imu", "sensor_msgs/msg/Imu", START_NS, zstandard.compress(bytes(1 << 24)) * 256)
    assert "is over the limit of 256 MB" in read(write_bag(tmp_path, "mcap", [bomb]), IMU, status=2).remarks


@pytest.mark.unsanitized
def test_memory_stays_small_when_one_topic_falls_silent(print_samples, tmp_path):
    """The merge then looks for the IMU's next message at the far end of 300 MB of frames."""
    frames = [image(START_NS + i * 10 * MS, "mono8", 1000, 1000, bytes([i % 256]) * 10**6) for i in range(300)]
    bag = write_mcap(tmp_path / "long.mcap", ramp(20) + frames + ramp(20, 3000), "zstd")
    (tmp_path / "rig.yaml").write_text(f"format: 1\nsensors: {{{IMU}, {CAMERA}}}")
    command = ["prlimit", f"--data={120 << 20}", print_samples, bag, tmp_path / "rig.yaml"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [line.endswith(f", {i % 256}]") for i, line in enumerate(line for line in lines if "eye" in line)] == [
        True
    ] * 300
    assert len(lines) == 340
