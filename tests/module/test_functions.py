import json
import subprocess
import sys

import numpy as np
import pytest
import treadlight as tl

SHIFT_PX = np.array([2.3, -1.6])


def waves(shift_px):
    random = np.random.default_rng(1)
    y, x = np.mgrid[:120, :161] - shift_px[::-1, None, None]
    terms = [np.sin(kx * x + ky * y + 10 * phase) for kx, ky, phase in random.uniform(-0.6, 0.6, (30, 3))]
    return np.clip(128 + 10 * sum(terms), 0, 255).round().astype(np.uint8)


FIRST, SECOND = waves(0 * SHIFT_PX), waves(SHIFT_PX)


@pytest.mark.parametrize("backend", ["cpu", "opencv"])
def test_flow_finds_a_known_shift(backend):
    u_px, v_px, confidence = tl.flow(FIRST, SECOND, backend=backend)
    assert u_px.shape == v_px.shape == confidence.shape == FIRST.shape
    assert [np.median(u_px), np.median(v_px)] == pytest.approx(SHIFT_PX, abs=0.1)


def test_track_follows_corners_or_given_points():
    corners = tl.track(FIRST, SECOND)
    assert corners.found.sum() > 10
    assert np.median(corners.end_px - corners.start_px, axis=0) == pytest.approx(SHIFT_PX, abs=0.05)
    given = tl.track(FIRST, SECOND, [(80, 60), (-50, 0), (np.nan, 3)])
    assert given.found.tolist() == [True, False, False]
    assert given.end_px[0] == pytest.approx((80, 60) + SHIFT_PX, abs=0.05)
    assert given.score[0] > 0.9
    assert tl.track(FIRST, SECOND, []).end_px.shape == (0, 2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: tl.flow(FIRST, SECOND[1:]),
        lambda: tl.flow(FIRST, SECOND, preset="best"),
        lambda: tl.flow(FIRST, SECOND, backend="gpu"),
        lambda: tl.track(FIRST, SECOND, [(1, 2, 3)]),
        lambda: tl.track(FIRST, SECOND, window_px=99),
        lambda: tl.track(FIRST, SECOND, levels=0),
    ],
)
def test_wrong_arguments_raise_error(call):
    with pytest.raises(tl.Error):
        call()


def test_run_and_evaluate_give_what_the_commands_do(rover, treadlight, tmp_path):
    summary = tl.run(rover, rig=rover / "rig.yaml", out=tmp_path, backend="cpu", mcap=True)
    assert (tmp_path / "trajectory.tum").read_bytes() == (rover.parent / "out/trajectory.tum").read_bytes()
    assert summary["version"] == tl.__version__
    assert (tmp_path / "trajectory.mcap").is_file()
    files = tmp_path / "trajectory.tum", rover / "truth.tum"
    printed = treadlight("eval", *files, "--json", "--planar", "--length", 2).stdout
    assert tl.evaluate(*files, planar=True, lengths_m=[2]) == json.loads(printed)
    with pytest.warns(UserWarning, match="left out"):
        tl.evaluate(*files, lengths_m=[1000])


def test_overrides_keep_their_types_and_text_stays_text(rover, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-log").mkdir()
    (tmp_path / "-log/a: #b é.csv").write_bytes((rover / "wheels.csv").read_bytes())
    overrides = {
        "sensors.down": None,
        "sensors.imu": None,
        "truth": None,
        "sensors.wheels.source": "a: #b é.csv",
        "sensors.wheels.mount": {"xyz_m": np.zeros(3)},
    }
    usual = tl.run("-log", rig=rover / "rig.yaml", out="-out", overrides=overrides)
    doubled = tl.run("-log", rig=rover / "rig.yaml", out="-out", overrides=overrides | {"drive.wheel_radius_m": 0.18})
    assert doubled["distance_m"] == pytest.approx(2 * usual["distance_m"], rel=0.05)


def test_a_bad_log_raises_the_programs_message(tmp_path):
    with pytest.raises(tl.Error, match="nowhere"):
        tl.run(tmp_path / "nowhere", out=tmp_path / "out")


def test_the_command_starts_without_numpy():
    script = "import sys, treadlight._program as p; assert 'numpy' not in sys.modules; p.main()"
    done = subprocess.run([sys.executable, "-B", "-c", script, "--version"], capture_output=True, text=True, check=True)
    assert done.stdout == f"treadlight {tl.__version__}\n"
