import json
import math
import sys
import threading
import tracemalloc

import numpy as np
import pytest
import treadlight as tl
from sim_samples import poses_of, samples_of

MS = 1_000_000


def push(odometer, time_ns, sensor, values):
    if sensor == "imu":
        return odometer.push_imu(sensor, time_ns, values[:3], np.array(values[3:]))
    if sensor == "wheels":
        return odometer.push_wheels(sensor, time_ns, values)
    return odometer.push_frame(sensor, time_ns, values)


def odometer_of(tmp_path, text):
    (tmp_path / "rig.yaml").write_text(f"format: 1\n{text}")
    return tl.Odometer(tmp_path / "rig.yaml")


@pytest.fixture(scope="module")
def frames(rover):
    return [(time_ns, pixels) for time_ns, sensor, pixels in samples_of(rover) if sensor == "down"][20:50]


@pytest.fixture
def camera(rover):
    return lambda: tl.Odometer(rover / "rig.yaml", overrides={"sensors.imu": None, "sensors.wheels": None})


def test_pushed_samples_give_the_poses_and_the_summary_of_run(rover):
    odometer = tl.Odometer(rover / "rig.yaml", backend="cpu")
    states = {state.time_ns: state for sample in samples_of(rover) if (state := push(odometer, *sample))}
    poses = poses_of(rover.parent / "out")
    assert states.keys() == poses.keys()
    pushed = [state.position_m + state.odom_from_body for state in states.values()]
    np.testing.assert_allclose(pushed, list(poses.values()), rtol=0, atol=1e-6)
    summary = json.loads((rover.parent / "out/summary.json").read_text())
    assert odometer.summary() == {key: summary[key] for key in ("backend", "backend_note", "sensors", "learnt")}

    table = np.genfromtxt(rover.parent / "out/odometry.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    index = int(np.argmax(table["slip"] > 0.9))
    state, row = list(states.values())[index], table[index]
    assert state.slip > 0.9 and state.status == row["status"]
    expected = [row[key] for key in "roll pitch yaw vx vy vz wx wy wz".split()]
    assert state.rpy_rad + state.velocity_m_s + state.rate_rad_s == pytest.approx(expected, abs=1e-6)
    assert state.pose_covariance[35] == pytest.approx(row["var_yaw"], rel=1e-5)


@pytest.mark.parametrize(
    ("options", "convert"),
    [
        ({}, lambda grey: np.pad(grey, 3)[3:-3, 3:-3]),
        ({}, lambda grey: np.dstack([grey] * 3)),
        ({}, lambda grey: grey.astype(np.uint16) << 8),
        ({"shift_bits": 2}, lambda grey: grey.astype(np.uint16) << 2),
        ({"format": "uyvy"}, lambda grey: np.dstack([np.full_like(grey, 128), grey])),
    ],
)
def test_every_layout_of_a_frame_gives_the_same_pose(camera, frames, options, convert):
    plain, other = camera(), camera()
    for time_ns, grey in frames:
        expected = plain.push_frame("down", time_ns, grey)
        state = other.push_frame("down", time_ns, convert(grey), **options)
    assert expected.position_m[0] > 0.3
    assert state.position_m == expected.position_m


def test_a_frame_is_neither_copied_nor_kept(camera, frames):
    odometer = camera()
    window = np.pad(frames[0][1], 5)[5:-5, 5:-5]
    references = sys.getrefcount(window)
    tracemalloc.start()
    odometer.push_frame("down", 0, window)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < window.size / 4
    assert sys.getrefcount(window) == references


@pytest.mark.parametrize(
    ("convert", "cure"),
    [
        (lambda grey: grey.astype(float), "astype"),
        (lambda grey: grey[::-1], "ascontiguousarray"),
        (lambda grey: np.asfortranarray(grey), "ascontiguousarray"),
        (lambda grey: np.dstack([grey] * 3)[..., ::-1], "ascontiguousarray"),
        (lambda grey: grey.ravel(), "reshape"),
        (lambda grey: np.dstack([grey] * 4), "4 channels"),
        (lambda grey: grey[:0], "no pixels"),
    ],
)
def test_an_array_that_cannot_be_read_in_place_is_refused_with_the_cure(camera, frames, convert, cure):
    with pytest.raises(tl.Error, match=cure):
        camera().push_frame("down", 0, convert(frames[0][1]))


def test_misuse_raises_and_bad_data_is_counted(rover, tmp_path):
    with pytest.raises(ValueError, match="none.yaml"):
        tl.Odometer(tmp_path / "none.yaml")
    with pytest.raises(tl.Error, match="track_m"):
        tl.Odometer(rover / "rig.yaml", overrides={"drive.track": 1})
    odometer = tl.Odometer(rover / "rig.yaml")
    with pytest.raises(tl.Error, match="gyroscope"):
        odometer.push_imu("gyroscope", 0, (0, 0, 0))
    with pytest.raises(tl.Error, match="another kind"):
        odometer.push_range("imu", 0, 1)
    with pytest.raises(tl.Error, match="9 wheels"):
        odometer.push_wheels("wheels", 0, [0] * 9)
    with pytest.raises(TypeError):
        odometer.push_imu("imu", 0, (0, 0))
    assert odometer.push_imu("imu", MS, (math.nan, 0, 0)) is None
    assert sum(odometer.summary()["sensors"]["imu"]["dropped"].values()) == 1


def test_a_twist_and_an_attitude_drive_the_pose(tmp_path):
    odometer = odometer_of(tmp_path, "sensors: {base: {type: odometry}, ins: {type: attitude}, go: {type: command}}")
    odometer.push_command("go", MS, 0.5)
    for time_ns in range(MS, 4000 * MS, 20 * MS):
        half_yaw_rad = 0.1 * time_ns / 1e9
        odometer.push_attitude("ins", time_ns, (0, 0, math.sin(half_yaw_rad), math.cos(half_yaw_rad)))
        state = odometer.push_odometry("base", time_ns, vx_m_s=0.5, vy_m_s=0)
    assert state.position_m[:2] == pytest.approx((2.5 * math.sin(0.8), 2.5 * (1 - math.cos(0.8))), abs=0.05)


def test_a_flow_chip_is_scaled_by_the_range(tmp_path):
    chip = "{type: flow, counts_per_rad: 500, height_from: height, mount: {xyz_m: [0, 0, 0.1]}}"
    odometer = odometer_of(
        tmp_path, f"sensors: {{chip: {chip}, height: {{type: range, mount: {{xyz_m: [0, 0, 0.1]}}}}}}"
    )
    for time_ns in range(MS, 2001 * MS, 10 * MS):
        odometer.push_range("height", time_ns, 0.2)
        state = odometer.push_flow("chip", time_ns, 10, -5, quality=150)
    assert state.position_m[:2] == pytest.approx((0.8, -0.4), abs=0.05)


@pytest.mark.parametrize("work", ["push_frame", "flow", "track"])
def test_other_threads_run_during_picture_work(camera, frames, work):
    odometer, grey = camera(), frames[0][1]
    call = {
        "push_frame": lambda step: odometer.push_frame("down", 50 * MS * step, grey),
        "flow": lambda step: tl.flow(grey, grey),
        "track": lambda step: tl.track(grey, grey, np.empty((0, 2), np.float32)),
    }[work]
    call(1)
    gate, passed = threading.Lock(), []
    gate.acquire()
    other = threading.Thread(target=lambda: passed.append(gate.acquire()))
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that only a call that gives up the GIL lets the other thread go on
    try:
        other.start()
        gate.release()
        assert any((call(step), passed)[1] for step in range(2, 3000))
    finally:
        sys.setswitchinterval(usual_s)
        other.join()
