"""Text lines over pseudo-terminals and loopback, and what is said of a device that cannot be had."""

import functools
import math
import operator
import os
import signal
import subprocess
from pathlib import Path

import pytest
from bench_robot import RIG, SPEED_M_S, TURN_RAD_S, SerialPort, UdpPort, loopback_socket, wait_until

CAMERA = "type: camera, roles: [horizon], intrinsics: {fx: 500, fy: 500, cx: 320, cy: 240}"


def rig_of(**sensors):
    lines = "".join(f"  {name}: {{{keys}}}\n" for name, keys in sensors.items())
    return f"format: 1\ndrive: {{type: differential, track_m: 0.4}}\nsensors:\n{lines}"


@pytest.mark.parametrize("wire", ["serial", "udp"])
def test_two_sensors_on_one_wire_measure_a_known_turn(drive, tmp_path, wire):
    port = SerialPort(tmp_path / "tty") if wire == "serial" else UdpPort()
    live, robot = drive(ports=[port, port])
    robot.drive(2)
    live.stop(signal.SIGINT)

    _, x, y, _, _, _, qz, qw = map(float, live.rows()[-1].split())
    yaw = 2 * math.atan2(qz, qw)
    radius_m = SPEED_M_S / TURN_RAD_S
    assert yaw == pytest.approx(TURN_RAD_S * live.summary()["duration_s"], rel=0.1)
    assert yaw > 0.5
    assert (x, y) == pytest.approx((radius_m * math.sin(yaw), radius_m * (1 - math.cos(yaw))), abs=0.08)


def test_damaged_lines_are_counted_and_the_first_is_explained(start, tmp_path):
    port = SerialPort(tmp_path / "tty")
    live = start(rig_of(wheels=f"type: wheels, time_unit: ms, device: {port.path}"))

    def with_checksum(line, error=0):
        return f"{line}*{functools.reduce(operator.xor, line.encode()) ^ error:02X}\n"

    good = ["1,0,0\n", "2;0,001;0,001\r\n", " 3\t0.002  0.002 \r", with_checksum("4,0.003,0.003"), "# booted\n\n"]
    bad = ["5,0.004\n", "6,0.0\xff4,1\n", with_checksum("7,0,0", 1), "x,0,0\n", "8,,0\n", "9" * 3000 + "\n"]
    port.write("".join(good + bad) + "10,0.0")
    port.write("09,0.009\n11,0.01,0.01\n")
    wait_until(lambda: len(live.rows()) >= 5, "the lines")
    live.stop(signal.SIGTERM)
    assert live.summary()["sensors"]["wheels"]["used"] == 6
    assert live.summary()["sensors"]["wheels"]["dropped"] == {"damaged line": len(bad)}
    assert 'skipped the line "5,0.004", since it has 2 values, not the 3 of [t, left, right]' in live.stderr.read_text()
    assert live.stderr.read_text().count("skipped the line") == 1


def test_every_kind_of_sensor_can_send_lines(start):
    port = UdpPort()
    kinds = {
        "imu": ("imu", "fields: [none, gx, gy, gz]", "word 0 0 0"),
        "twist": ("odometry", "fields: [vx, wz]", "0 0"),
        "height": ("range", "fields: [range]", "0.2"),
        "chip": ("flow, counts_per_m: 1000", "fields: [x, y]", "0 0"),
        "ins": ("attitude", "fields: [roll, pitch, yaw]", "0 0 1"),
        "order": ("command", "fields: [speed]", "0"),
    }
    sensors = {
        name: f"type: {kind}, device: {{path: '{port.path}', tag: {name}, {fields}}}"
        for name, (kind, fields, _) in kinds.items()
    }
    live = start(rig_of(**sensors))
    port.write("")

    def send_round():
        port.write("\n".join(f"{name} {values}" for name, (_, _, values) in kinds.items()) + "\nstranger 1")
        return len(live.rows()) > 20

    wait_until(send_round, "poses")
    live.stop(signal.SIGTERM)
    for name, counts in live.summary()["sensors"].items():
        assert counts["used"] > 5, (name, counts)
    assert 'the line "stranger 1" opens with no sensor\'s tag' in live.stderr.read_text()


def test_a_wrong_time_unit_is_named(drive):
    live, _ = drive("--set", "sensors.imu.device.time_unit=s", "--set", "sensors.wheels.device.time_unit=s")
    wait_until(lambda: "set the device's time_unit" in live.stderr.read_text(), "the warning")


def test_a_port_without_a_host_is_on_loopback(start):
    port = UdpPort()
    live = start(rig_of(imu=f"type: imu, device: '{port.path}'"))
    bound = [line.split()[1] for line in Path("/proc/net/udp").read_text().splitlines()[1:]]
    assert [address for address in bound if address.endswith(f":{port.port:04X}")] == [f"0100007F:{port.port:04X}"]
    live.stop(signal.SIGTERM, status=1)
    assert f"no sample has come from {port.path}" in live.stderr.read_text()


def test_a_port_that_goes_away_degrades_the_status_and_is_opened_again(drive, tmp_path):
    port = SerialPort(tmp_path / "tty")
    live, _ = drive("--json", ports=[port, UdpPort()])

    def status_is(wanted):
        wait_until(lambda: [state["status"] for state in live.states()[-1:]] == [wanted], wanted)

    status_is("ok")
    port.unplug()
    status_is("degraded")
    wait_until(lambda: ",degraded" in (live.out / "odometry.csv").read_text(), "the file to say so")
    port.plug()
    status_is("ok")
    live.stop(signal.SIGTERM)
    assert live.summary()["sensors"]["imu"]["noticed"]["disconnected"] == 1
    assert "imu has gone" in live.stderr.read_text()
    assert "imu is back" in live.stderr.read_text()


def test_with_every_device_gone_the_states_go_on_and_say_lost(drive, tmp_path):
    port = SerialPort(tmp_path / "tty")
    live, robot = drive("--json", ports=[port, port])
    robot.drive(0.3)
    wait_until(live.states, "a state")
    port.unplug()
    wait_until(lambda: live.states()[-1]["status"] == "lost", "lost")
    assert live.states()[-1]["vx"] == 0


@pytest.mark.parametrize(
    ("sensor", "message"),
    [
        ("type: imu", 'sensors.it lacks "device"; add it'),
        ("type: imu, device: TMP/none", "sensors.it.device: TMP/none is missing; plug it in"),
        ("type: imu, device: /dev/null", "/dev/null is another kind of device"),
        (CAMERA + ", device: /dev/null", "/dev/null is another kind of device"),
        ("type: flow, counts_per_m: 9, device: {path: /dev/null, driver: evdev}", "is another kind of device"),
        ("type: flow, counts_per_m: 9, device: {path: /dev/null, driver: adns3080}", "is another kind of device"),
        ("type: flow, counts_per_m: 9, device: /dev/spidev0.0", "name the flow chip on it"),
        ("type: flow, counts_per_m: 9, device: {path: /dev/spidev0.0, driver: pmw3901}", "vendor's register list"),
        ("type: flow, counts_per_m: 9, device: {path: /dev/input/event9, fields: [x, x]}", "as in [-y, -x]"),
        ("type: imu, device: 'iio:none'", "iio:none is missing"),
        ("type: imu, device: /dev/video0", "rig.yaml:4: sensors.it.device is a device for v4l2"),
        ("type: imu, device: 'udp:70000'", "with a port from 1 to 65535"),
        ("type: imu, device: {path: /dev/null, bauds: 9600}", 'did you mean "baud"?'),
        ("type: imu, device: {path: /dev/null, baud: 12345}", "cannot run at 12345 baud; use 4800"),
        ("type: imu, device: {path: /dev/null, fields: [t, gz, gz]}", 'fields cannot have "gz" there'),
        ("type: imu, device: {path: /dev/null, fields: [t, gx, gy]}", "fields lacks gz"),
        ("type: wheels, device: {path: /dev/null, fields: [t, left]}", "fields lacks right"),
        (CAMERA + ", device: {path: /dev/video0, width: 640}", "give both"),
        (CAMERA + ", device: {path: /dev/video0, exposure_s: 5}", "exposure_s is 5, which cannot be"),
    ],
)
def test_a_device_that_cannot_be_had_gets_its_cure_and_no_file_is_made(treadlight, tmp_path, sensor, message):
    (tmp_path / "rig.yaml").write_text(rig_of(it=sensor.replace("TMP", str(tmp_path))))
    done = treadlight("live", "--rig", tmp_path / "rig.yaml", "--out", tmp_path / "out", status=2)
    assert message.replace("TMP", str(tmp_path)) in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_busy_port_is_named_as_such(start, treadlight, tmp_path):
    port = SerialPort(tmp_path / "tty")
    start(rig_of(imu=f"type: imu, device: {port.path}"))
    again = ["live", "--rig", tmp_path / "rig.yaml", "--out", tmp_path / "again"]
    assert "is busy; stop the program that uses it" in treadlight(*again, status=2).stderr
    with loopback_socket() as other:
        taken = f"sensors.imu.device=udp:{other.getsockname()[1]}"
        assert "is busy; stop the program" in treadlight(*again, "--set", taken, status=2).stderr


def test_a_forbidden_port_is_named_as_such(program, tmp_path):
    port = SerialPort(tmp_path / "tty")
    os.fchmod(port.near, 0)
    (tmp_path / "rig.yaml").write_text(rig_of(imu=f"type: imu, device: {port.path}"))
    as_a_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    command = [*as_a_user, program, "live", "--rig", tmp_path / "rig.yaml", "--out", tmp_path / "out", "--seconds", "1"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "is forbidden to this user; give your user access to it with a udev rule" in done.stderr


@pytest.mark.unsanitized
def test_doctor_lists_back_ends_and_tries_every_sensor_of_a_rig(treadlight, tmp_path):
    assert "Back ends\n  cpu: ready\n" in treadlight("doctor").stdout
    silent = UdpPort()
    (tmp_path / "rig.yaml").write_text(RIG.format(imu=tmp_path / "none", wheels=silent.path))
    said = treadlight("doctor", "--rig", tmp_path / "rig.yaml", status=1).stdout
    assert f"sensors.imu.device: {tmp_path}/none is missing" in said
    assert f"wheels: {silent.path} is open, but gives no samples" in said
