"""An outside attitude, the planet, a tactical IMU and commands in the filter, through the program."""

import numpy as np
import pytest
from flow_log import WINDING, Log, straight

PLANETS = {"earth": (9.81, 7.292e-5), "moon": (1.62, 2.662e-6), "mars": (3.71, 7.088e-5)}


@pytest.mark.parametrize("has_imu", [True, False])
def test_an_outside_attitude_sets_heading_and_tilt(treadlight, tmp_path, has_imu):
    log = Log(tmp_path, WINDING, "skid", rock_rad=0.03)
    log.wheels()
    log.rig["drive"]["track_m"] = 0.35
    log.attitude()
    if has_imu:
        log.imu(bias=np.array([[0], [0], [1e-4]]) * log.t)  # 2.7 degrees by the end
        log.rig["sensors"]["imu"]["noise"] = {"gyro_walk": 3e-4}
    run = log.run(treadlight)
    assert run.error_deg < 0.3
    assert run.error_m < 0.08
    assert np.std(run.table["pitch"] - np.interp(run.table["t"], log.t, log.pitch)) < 0.005
    assert run.learnt("sensors.wheels.track_m") == pytest.approx(0.5, abs=0.02)


def test_an_attitude_that_jumps_does_not_turn_the_robot(treadlight, tmp_path):
    log = Log(tmp_path, WINDING)
    log.wheels()
    log.imu()
    log.attitude(north=log.between(12, 99, 2.5, 2))
    run = log.run(treadlight)
    assert run.error_deg < 0.5
    assert 0 < run.summary["sensors"]["ins"]["dropped"]["outvoted by the other sensors"] < 50


def tactical(folder, legs, planet, latitude_deg, heading_deg):
    log = Log(folder, legs)
    gravity, spin = PLANETS[planet]
    latitude = np.radians(latitude_deg)
    level = spin * np.cos(latitude) * np.exp(1j * np.radians(heading_deg))
    log.imu(gravity, (level, spin * np.sin(latitude)), bias=0, noise=5e-5, grade="tactical")
    log.wheels()
    log.rig["site"] = {"planet": planet, "latitude_deg": latitude_deg}
    return log


@pytest.mark.parametrize("planet", PLANETS)
def test_the_planets_spin_and_gravity_are_taken_out(treadlight, tmp_path, planet):
    log = tactical(tmp_path, [(0.3, 0, 0), (100, 0.5, 0), (3, 0.3, 1), (100, 0.5, 0)], planet, 55, 40)
    run = log.run(treadlight)
    assert run.error_deg < 0.05  # the spin of Earth and Mars adds 0.7
    assert np.abs(run.during(20, 200)["pitch"]).max() < 0.01
    assert abs(run.learnt("sensors.imu.accel_bias_z_m_s2")) < 0.01
    assert run.summary["warnings"] == []


def test_a_tactical_gyro_finds_north(treadlight, tmp_path):
    log = tactical(tmp_path, [(40, 0, 0), (3, 0, 1), (40, 0, 0)], "earth", 40, 130)
    assert log.run(treadlight).learnt("start_heading_deg") == pytest.approx(130, abs=1.5)


def test_commands_carry_the_robot_through_a_silence_of_its_wheels(treadlight, tmp_path):
    log = Log(tmp_path, straight(40))
    log.wheels()
    rows = (tmp_path / "wheels.csv").read_text().splitlines()
    (tmp_path / "wheels.csv").write_text("\n".join(rows[:500]) + "\n")
    t = log.t[::2]
    log.add("gyro", {"type": "imu"}, t, gx=0 * t, gy=0 * t, gz=0 * t)
    assert log.run(treadlight).error_m > 10
    log.add("told", {"type": "command"}, [0.01, 1, 41], speed=[0, 0.5, 0])
    run = log.run(treadlight)
    assert run.error_m < 1
    assert set(run.during(2, 9)["status"]) == {"ok"}
    assert set(run.during(12, 40)["status"]) == {"lost"}
    assert run.summary["sensors"]["told"] == {"used": 3, "dropped": {}, "noticed": {}}
