"""What a live run puts out, as other people's readers see it, and when a reader or the disk fails."""

import math
import os
import resource
import signal
import subprocess
from decimal import Decimal

import pytest
from bench_robot import RIG, SPEED_M_S, TURN_RAD_S, SerialPort, UdpPort, loopback_socket, wait_until
from mcap.reader import make_reader
from pymavlink.dialects.v20 import common
from rosbags.highlevel import AnyReader


def replayed_rows(treadlight, folder):
    treadlight(
        "run", folder / "drive.mcap", "--rig", folder / "rig.yaml", "--out", folder / "again", "--backend", "cpu"
    )
    return (folder / "again/trajectory.tum").read_bytes()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_finishes_every_file_and_the_recording_replays_exactly(drive, treadlight, tmp_path, stop):
    live, robot = drive("--record", tmp_path / "drive.mcap")
    robot.drive(1)
    live.stop(stop)
    assert sorted(os.listdir(live.out)) == ["odometry.csv", "report.html", "summary.json", "trajectory.tum"]
    assert len(live.rows()) == live.summary()["poses"] > 100
    assert "Results are in" in live.stdout.read_text()
    assert replayed_rows(treadlight, tmp_path) == (live.out / "trajectory.tum").read_bytes()

    counts = [counts["used"] + sum(counts["dropped"].values()) for counts in live.summary()["sensors"].values()]
    with (tmp_path / "drive.mcap").open("rb") as file:
        topics = [channel.topic for _, channel, _ in make_reader(file, validate_crcs=True).iter_messages()]
    assert [topics.count("/imu"), topics.count("/wheels")] == counts
    with AnyReader([tmp_path / "drive.mcap"]) as bag:
        imu = [connection for connection in bag.connections if connection.msgtype == "sensor_msgs/msg/Imu"]
        rates = {bag.deserialize(data, it.msgtype).angular_velocity.z for it, _, data in bag.messages(imu)}
    assert rates == {TURN_RAD_S}


def test_after_kill_9_the_files_and_the_recording_are_readable(drive, treadlight, tmp_path):
    live, robot = drive("--record", tmp_path / "drive.mcap")
    robot.drive(0.5)
    wait_until(lambda: len(live.rows()) > 50, "rows while the run goes on")
    written = live.rows()[:-1]
    robot.drive(1)
    live.stop(signal.SIGKILL, status=-signal.SIGKILL)
    assert all(len(row.split()) == 8 for row in live.rows())
    assert replayed_rows(treadlight, tmp_path).decode().splitlines()[: len(written)] == written


def test_a_restart_overwrites_nothing(drive, treadlight, tmp_path):
    live, robot = drive("--record", tmp_path / "drive.mcap")
    robot.drive(0.2)
    again = ["live", "--rig", tmp_path / "rig.yaml", "--out", live.out, "--record", tmp_path / "drive.mcap"]
    elsewhere = [f"--set=sensors.{name}.device.path={UdpPort().path}" for name in ("imu", "wheels")]
    assert "is being written by another live run" in treadlight(*again, *elsewhere, status=2).stderr
    live.stop(signal.SIGTERM)
    first = live.rows(), (tmp_path / "drive.mcap").read_bytes()
    treadlight(*again, "--seconds", 1)
    assert ((live.out / "trajectory.1.tum").read_text().splitlines(), (tmp_path / "drive.1.mcap").read_bytes()) == first
    assert live.rows()[0] != first[0][0]


def test_json_lines_come_at_the_imus_rate_and_agree_with_the_files(drive):
    live, robot = drive("--json")
    robot.drive(2)
    live.stop(signal.SIGTERM)
    states = live.states()
    assert len(states) > 2 * live.summary()["sensors"]["wheels"]["used"]
    times = [Decimal(line.split('"t":')[1].split(",")[0]) for line in live.stdout.read_text().splitlines()]
    assert times == sorted(set(times))
    header, *rows = (line.split(",") for line in (live.out / "odometry.csv").read_text().splitlines())
    assert set(states[-1]) >= {*header, "format", "qx", "qy", "qz", "qw"}
    row = dict(zip(header, min(rows, key=lambda row: abs(Decimal(row[0]) - times[-1])), strict=True))
    for key in ("x", "y", "yaw", "vx", "wz"):
        assert states[-1][key] == pytest.approx(float(row[key]), abs=0.03)


@pytest.mark.parametrize("wire", ["udp", "serial"])
def test_pymavlink_reads_odometry_and_flow_in_its_own_frames(drive, tmp_path, wire):
    parser = common.MAVLink(None)
    messages = {"ODOMETRY": [], "OPTICAL_FLOW_RAD": [], "HEARTBEAT": []}
    with loopback_socket() as udp:
        udp.settimeout(60)
        port = SerialPort(tmp_path / "autopilot")
        to = f"udp:127.0.0.1:{udp.getsockname()[1]}" if wire == "udp" else f"{port.path}:460800"
        live, _ = drive("--json", "--mavlink", to, "--mavlink-system", 7)

        def has_gone_far():
            for message in parser.parse_buffer(udp.recv(300) if wire == "udp" else port.read()) or []:
                messages[message.get_type()].append(message)
            return messages["ODOMETRY"] and messages["ODOMETRY"][-1].x > 0.8

        while wire == "udp" and not has_gone_far():
            pass
        wait_until(has_gone_far, "ODOMETRY")
        live.stop(signal.SIGTERM)

    odometry, flow, heartbeat = (kind[-1] for kind in messages.values())
    state = min(live.states(), key=lambda state: abs(state["t"] - odometry.time_usec / 1e6))
    assert odometry.get_msgbuf()[0] == common.PROTOCOL_MARKER_V2
    assert (odometry.get_srcSystem(), odometry.get_srcComponent()) == (7, common.MAV_COMP_ID_VISUAL_INERTIAL_ODOMETRY)
    assert (odometry.frame_id, odometry.child_frame_id) == (common.MAV_FRAME_LOCAL_FRD, common.MAV_FRAME_BODY_FRD)
    assert odometry.estimator_type == common.MAV_ESTIMATOR_TYPE_VIO
    assert heartbeat.autopilot == common.MAV_AUTOPILOT_INVALID
    assert state["y"] > 0.1
    assert [odometry.x, -odometry.y, -odometry.z] == pytest.approx([state[key] for key in "xyz"], abs=1e-5)
    assert odometry.q == pytest.approx([math.cos(state["yaw"] / 2), 0, 0, -math.sin(state["yaw"] / 2)], abs=0.02)
    assert (odometry.vx, odometry.yawspeed) == pytest.approx((SPEED_M_S, -TURN_RAD_S), abs=0.05)
    triangle = [odometry.pose_covariance[index] for index in (0, 1, 6, 20)]
    assert triangle == pytest.approx([state["var_x"], -state["cov_xy"], state["var_y"], state["var_yaw"]], rel=1e-4)
    assert odometry.velocity_covariance[0] > 0

    span_s = flow.integration_time_us / 1e6
    assert (flow.integrated_y - flow.integrated_ygyro) * flow.distance / span_s == pytest.approx(SPEED_M_S, abs=0.05)
    assert flow.integrated_zgyro / span_s == pytest.approx(-TURN_RAD_S, abs=0.05)
    assert flow.quality > 0


def test_travel_to_the_right_is_negative_flow_about_x(start):
    port = UdpPort()
    rig = f"format: 1\nsensors:\n  twist: {{type: odometry, device: {{path: '{port.path}', fields: [vx, vy, wz]}}}}\n"
    with loopback_socket() as udp:
        udp.settimeout(60)
        live = start(rig, "--mavlink", f"udp:{udp.getsockname()[1]}")
        wait_until(lambda: port.write("0 -1 0") or len(live.rows()) > 25, "poses")
        flows = []
        while len(flows) < 10:
            message = common.MAVLink(None).decode(bytearray(udp.recv(300)))
            flows += [message] if message.get_type() == "OPTICAL_FLOW_RAD" else []
    flow = flows[-1]
    assert flow.integrated_x * flow.distance / flow.integration_time_us * 1e6 == pytest.approx(-1, abs=0.2)


@pytest.mark.parametrize("reader", ["stalled", "gone"])
def test_readers_that_take_nothing_never_stall_the_estimate(start, tmp_path, reader):
    port = UdpPort()
    deaf_autopilot = SerialPort(tmp_path / "autopilot")
    rig = f"format: 1\nsensors:\n  imu: {{type: imu, device: {{path: '{port.path}', fields: [gx, gy, gz]}}}}\n"
    live = start(rig, "--json", "--mavlink", f"{deaf_autopilot.path}:4000000", stdout=subprocess.PIPE)
    if reader == "gone":
        live.process.stdout.close()
        deaf_autopilot.unplug()
    wait_until(lambda: port.write("0 0 0.1\n" * 50) or len(live.rows()) > 3000, "far more than a pipe holds")
    live.stop(signal.SIGTERM)
    assert "JSON lines were left out" in live.stderr.read_text()
    assert live.summary()["poses"] == len(live.rows())


def test_a_disk_that_takes_no_more_never_stalls_the_estimate(drive, tmp_path):
    live, _ = drive("--json", "--record", tmp_path / "drive.mcap", stdout=subprocess.PIPE)
    resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, (6000, 6000))
    while live.stderr.read_text().count("the estimate goes on") < 3:
        assert live.process.stdout.readline()
    for _ in range(400):
        assert live.process.stdout.readline()
    live.stop(signal.SIGTERM, status=1)
    assert {len(row.split()) for row in live.rows()} == {8}
    assert "but some are missing" in live.stderr.read_text()


def test_a_terminal_shows_one_status_line(drive, tmp_path):
    terminal = SerialPort(tmp_path / "terminal")
    drive(stderr=terminal.near)
    shown = bytearray()
    wait_until(lambda: shown.extend(terminal.read()) or shown.count(b" Hz wheels ") >= 2, "the line, twice")
    assert b"\n" not in shown
    assert all(word in shown for word in (b"\r", b"slip 0.", b"latency", b"imu "))


def test_bad_arguments_are_refused(treadlight, tmp_path):
    (tmp_path / "rig.yaml").write_text(RIG.format(imu=UdpPort().path, wheels=UdpPort().path))
    live = ["live", "--rig", tmp_path / "rig.yaml", "--out", tmp_path / "out"]
    assert "write udp:HOST:PORT" in treadlight(*live, "--mavlink", "14550", status=2).stderr
    assert "is missing" in treadlight(*live, "--mavlink", f"{tmp_path}/none:57600", status=2).stderr
    assert "1 to 255" in treadlight(*live, "--mavlink-system", 256, status=2).stderr
    assert "not a plain file" in treadlight(*live, "--record", tmp_path, status=2).stderr
    assert not (tmp_path / "out").exists()
