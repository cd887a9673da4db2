"""Flow chips in the filter, through the program. The winding drive is 18 m long."""

import numpy as np
import pytest
from flow_log import WINDING, Log, straight

ESTIMATORS = ["estimator=filter", "estimator=classic"]


@pytest.mark.parametrize("keys", [{}, {"counts_per_m": 20000, "at": (0.2, 0.1, 0)}])
def test_lever_arm_and_rocking_are_taken_out(treadlight, tmp_path, keys):
    log = Log(tmp_path, WINDING, rock_rad=0.02)
    log.imu()
    log.chip(**keys)
    run = log.run(treadlight)
    assert run.error_m < 0.06
    assert np.abs(run.during(2, 3.5)["vx"] - 0.8).max() < 0.03
    assert set(run.table["status"]) == {"ok"}


def test_two_chips_alone_give_heading_and_sideways_motion(treadlight, tmp_path):
    log = Log(tmp_path, [(1, 0, 0), (3, 0, 0, 0.4), (2, 0, 0.8), (3, 0.5, -0.3, -0.2), (1, 0, 0)], "free")
    log.chip("left", (0, 0.2, 0), counts_per_m=20000)
    log.chip("right", (0, -0.2, 0), counts_per_m=20000)
    run = log.run(treadlight)
    assert run.error_m < 0.03
    assert run.error_deg < 1


def test_a_chip_on_a_turned_mount(treadlight, tmp_path):
    log = Log(tmp_path, WINDING)
    log.imu()
    log.chip(axes=np.exp(-1j), mount={"xyz_m": [0.2, 0.1, 0.2], "rpy_deg": [0, 0, 57.3]})
    assert log.run(treadlight).error_m < 0.06


def test_scale_is_learnt_for_each_quality_and_carries_to_the_next_run(treadlight, tmp_path):
    log = Log(tmp_path, straight(30))
    log.imu()
    log.wheels()
    log.chip(scale=1.1 * log.between(10, 18, 0.5, 1), quality=log.between(10, 18, 25, 170))
    run = log.run(treadlight)
    assert run.error_m < 0.03
    assert run.learnt("sensors.chip.scale_at_20_pct_quality") == pytest.approx(2, rel=0.05)
    assert set(run.during(11, 17)["status"]) == {"degraded"}

    alone = ["--set", "sensors.wheels=", "--set", "sensors.imu="]
    assert log.run(treadlight, *alone, out="cold").error_m > 0.5
    assert log.run(treadlight, *alone, "--learnt", tmp_path / "out/summary.json", out="warm").error_m < 0.15


@pytest.mark.parametrize("speed", [0.6, 0.08])
@pytest.mark.parametrize("has_imu", [True, False])
def test_wheels_that_slip_are_outvoted(treadlight, tmp_path, speed, has_imu):
    log = Log(tmp_path, straight(40, speed))
    if has_imu:
        log.imu()
    log.wheels(spin=log.between(25, 33, 0.4 * speed, 0))
    log.chip(scale=1.05)
    run = log.run(treadlight)
    assert run.error_m < 0.1 * (8 * 0.4 * speed)
    assert (run.during(26, 33)["slip"] > 0.5).mean() > 0.9
    assert (run.during(2, 25)["slip"] > 0.5).mean() < 0.02


def test_a_slight_slip_of_some_wheels_does_not_pass_for_a_new_surface(treadlight, tmp_path):
    log = Log(tmp_path, straight(50))
    log.imu()
    log.wheels(front_spin=np.clip(log.t - 15, 0, 5) * log.between(15, 45, 0.012, 0))
    log.chip(scale=1.05)
    assert log.run(treadlight).error_m < 0.15  # the wheels gain 0.8 m


@pytest.mark.parametrize("after", [0.9, 1.1, 0.8])
def test_a_new_surface_is_learnt_at_once(treadlight, tmp_path, after):
    log = Log(tmp_path, straight(30))
    log.imu()
    log.wheels()
    log.chip(scale=log.between(12, 99, after, 1))
    assert log.run(treadlight).error_m < 0.08


def test_a_chip_that_freezes_is_outvoted_by_wheels_and_imu(treadlight, tmp_path):
    log = Log(tmp_path, straight(20))
    log.imu()
    log.wheels()
    log.chip(scale=log.between(8, 15, 0, 1))
    run = log.run(treadlight)
    assert run.error_m < 0.1
    assert run.summary["sensors"]["chip"]["dropped"]["outvoted by the other sensors"] > 600


def test_poor_quality_widens_the_covariance(treadlight, tmp_path):
    sigmas = []
    for quality in (170, 70):
        log = Log(tmp_path, [(1, 0, 0), (10, 0.5, 0), (10, -0.5, 0), (1, 0, 0)])
        log.chip(quality=quality, at=(0, 0, 0.2))
        log.imu()
        sigmas.append(log.run(treadlight).sigma_m)
    assert sigmas[1] > 3 * sigmas[0]


@pytest.mark.parametrize("keep", [0.8, 0.3])
def test_missing_rows_cost_no_distance(treadlight, tmp_path, keep):
    log = Log(tmp_path, WINDING)
    log.imu()
    log.chip(keep=keep, period_s=0.01)
    assert log.run(treadlight).error_m < 0.2


def test_bad_rows_are_counted_and_bridged(treadlight, tmp_path):
    log = Log(tmp_path, straight(10))
    log.imu()
    log.chip(quality=log.between(6, 6.2, -50, 170))
    rows = (tmp_path / "chip.csv").read_text().splitlines()
    for row, counts in ((300, "nan"), (400, "1e7")):
        rows[row] = f"{rows[row].split(',')[0]},{counts},0,170"
    (tmp_path / "chip.csv").write_text("\n".join(rows) + "\n")
    run = log.run(treadlight)
    dropped = run.summary["sensors"]["chip"]["dropped"]
    assert dropped.pop("poor quality") in (19, 20, 21)
    assert dropped.pop("absurd value") == 1
    assert sum(dropped.values()) == 1
    assert run.error_m < 0.02


def test_a_noisy_chip_at_rest_moves_nothing(treadlight, tmp_path):
    log = Log(tmp_path, [(60, 0, 0)])
    log.imu()
    log.chip()
    t = log.t[::2]
    x, y = np.round(log.random.normal(0, 1, (2, len(t))))
    log.add("chip", log.rig["sensors"]["chip"], t, x=x, y=y)
    parked = log.run(treadlight).during(5, 60)
    assert np.ptp(parked["x"]) < 0.005  # the counts add up to 0.03 m


def rising(log):
    return 0.2 + 0.15 * np.clip((log.t - 5) / 50, 0, 1)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_quadratic_of_the_chosen_lighting_applies_at_the_measured_height(treadlight, tmp_path, estimator):
    log = Log(tmp_path, straight(60))
    height = rising(log)
    log.imu(bias=0, noise=1e-4)
    log.range(height)
    classes = {"day": [1, 0, 0], "night": [1.3, -2, 2]}
    log.chip(height=height, scale=1.3 - 2 * height + 2 * height**2, height_from="range", height_scale=classes)
    assert log.run(treadlight, "--set", estimator, "--set", "sensors.chip.lighting=night").error_m < 0.1
    assert log.run(treadlight, "--set", estimator, "--set", "sensors.chip.lighting=day").error_m > 2


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_scale_by_height_is_learnt_from_wheels_and_carries_to_the_next_run(treadlight, tmp_path, estimator):
    log = Log(tmp_path, straight(60))
    height = rising(log)
    log.imu(bias=0, noise=1e-4)
    log.range(height)
    log.wheels()
    log.chip(height=height, scale=1.3 - 2 * height + 2 * height**2, height_from="range")
    run = log.run(treadlight, "--set", estimator)
    fit = [run.learnt(f"sensors.chip.height_scale_fit_{power}") for power in (2, 1, 0)]
    assert np.polyval(fit, [0.2, 0.28, 0.35]) == pytest.approx([0.98, 0.897, 0.845], abs=0.005)
    assert run.learnt("sensors.chip.height_scale_at_285_mm") == pytest.approx(0.893, abs=0.005)

    warm = ["--set", estimator, "--set", "sensors.wheels=", "--learnt", tmp_path / "out/summary.json"]
    assert log.run(treadlight, *warm, out="warm").error_m < 0.3  # 3 m without


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_multi_focal_unit_finds_its_own_height(treadlight, tmp_path, estimator):
    log = Log(tmp_path, straight(60))
    height = rising(log)
    log.imu(bias=0, noise=1e-4)
    for focus in (0.12, 0.2, 0.32, 0.5):
        quality = 190 * np.exp(-((np.log(height / focus) / 0.4) ** 2) / 2)
        log.chip(f"lens{round(100 * focus)}", height=height, quality=quality, group="unit", focus_m=focus)
    run = log.run(treadlight, "--set", estimator)
    assert run.error_m < 0.3  # 8 m at the mount's height
    assert set(run.during(1, 60)["status"]) == {"ok"}
