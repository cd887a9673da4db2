"""`check` on flow chips, an outside attitude, commands and other planets."""

import re

import numpy as np
import pytest

from fusion.flow_log import WINDING, Log


def robot(folder, wheels=True, rock_rad=0.0, **chip):
    log = Log(folder, WINDING, rock_rad=rock_rad)
    log.imu()
    if wheels:
        log.wheels()
    log.chip(**chip)
    return log


def cure(treadlight, log, *more):
    """The one fault's key and value, which must then pass."""
    said = treadlight("check", *log.arguments(), *more, status=1).stdout
    ((key, value),) = re.findall(r"^fault: .*; set (\S+) to (.*)$", said, re.MULTILINE)
    assert "1 fault found" in said
    treadlight("check", *log.arguments(), *more, "--set", f"{key}={value}")
    return key, value


def test_a_sound_robot_with_every_new_sensor_has_no_finding(treadlight, tmp_path):
    log = robot(tmp_path, rock_rad=0.02, scale=1.06, keep=0.8, period_s=0.01)
    log.chip("mouse", (-0.1, 0, 0), counts_per_m=20000)
    log.attitude()
    log.add("told", {"type": "command"}, [1, 4, 20], speed=[0.8, 0.5, 0])
    said = treadlight("check", *log.arguments()).stdout
    assert "note" not in said


@pytest.mark.parametrize("wheels", [True, False])
@pytest.mark.parametrize(("x", "y"), [("-x", "y"), ("x", "-y"), ("-x", "-y"), ("y", "x"), ("-y", "x"), ("y", "-x")])
def test_wrong_axes_get_the_right_columns(treadlight, tmp_path, x, y, wheels):
    log = robot(tmp_path, wheels, 0 if wheels else 0.02, columns={"x": x, "y": y})
    key, value = cure(treadlight, log)
    assert key == "sensors.chip.columns"
    assert re.sub("[\"']", "", value) == "{x: x, y: y}"


def test_a_turned_chip_gets_its_mount(treadlight, tmp_path):
    key, value = cure(treadlight, robot(tmp_path, axes=np.exp(-1j * np.radians(20))))
    assert key == "sensors.chip.mount.rpy_deg"
    assert float(value.strip("]").split(",")[2]) == pytest.approx(20, abs=1)


@pytest.mark.parametrize("scale", [0.6, 1.6])
def test_a_wrong_scale_gets_its_counts(treadlight, tmp_path, scale):
    key, value = cure(treadlight, robot(tmp_path, scale=scale))
    assert key == "sensors.chip.counts_per_rad"
    assert float(value) == pytest.approx(500 * scale, rel=0.02)


def test_a_dead_chip_is_a_fault_and_a_poor_surface_a_note(treadlight, tmp_path):
    assert "next to nothing" in treadlight("check", *robot(tmp_path, scale=0).arguments(), status=1).stdout
    said = treadlight("check", *robot(tmp_path, scale=0.4, quality=60).arguments()).stdout
    assert "note: chip: its quality is usually 60" in said


def test_an_attitude_in_a_world_with_z_down(treadlight, tmp_path):
    log = robot(tmp_path)
    log.attitude(sign=-1)
    assert "fault: ins: it turns against imu" in treadlight("check", *log.arguments(), status=1).stdout


def test_gravity_names_the_planet(treadlight, tmp_path):
    log = robot(tmp_path)
    log.imu(gravity=1.62)
    assert cure(treadlight, log) == ("site.planet", "moon")
