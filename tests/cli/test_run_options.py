"""The options of `run`, with its outputs read back by other people's readers."""

import json

import numpy as np
import pytest
from evo.tools import file_interface
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from PIL import Image

WHEELS = {"type": "wheels", "source": "wheels.csv"}


@pytest.fixture
def arc(treadlight, tmp_path):
    """Runs two seconds on a circle of 1 m to the left, at 0.5 m/s."""
    t = np.arange(0, 2.001, 0.02)
    np.savetxt(
        tmp_path / "wheels.csv", np.c_[100 + t, 0.375 * t, 0.625 * t], "%.6f", ",", header="t,left,right", comments=""
    )

    def run(*flags, **sensors):
        rig = {"format": 1, "drive": {"type": "differential", "track_m": 0.5}, "sensors": {"wheels": WHEELS, **sensors}}
        (tmp_path / "rig.yaml").write_text(json.dumps(rig))
        treadlight("run", tmp_path, "--rig", tmp_path / "rig.yaml", "--out", tmp_path / "out", *flags)
        return tmp_path / "out"

    return run


def test_neither_is_written_unless_asked_for(arc):
    assert sorted(path.name for path in arc().iterdir()) == [
        "odometry.csv",
        "report.html",
        "summary.json",
        "trajectory.tum",
    ]


def test_without_a_camera_kitti_poses_are_the_rows_in_optical_axes(arc):
    out = arc("--kitti")
    x, y, z = np.loadtxt(out / "trajectory.tum")[:, 1:4].T
    poses = file_interface.read_kitti_poses_file(out / "poses.kitti.txt")
    assert poses.positions_xyz == pytest.approx(np.c_[-y, -z, x], abs=1e-5)
    assert poses.poses_se3[-1][:3, 2] == pytest.approx([-np.sin(1), 0, np.cos(1)], abs=0.02)


def test_kitti_poses_are_those_of_the_camera_at_its_frames(arc, tmp_path):
    (tmp_path / "frames").mkdir()
    for frame in range(5):
        Image.new("L", (160, 120), 128).save(tmp_path / "frames" / f"{10**11 + frame * 5 * 10**8}.png")
    camera = {"type": "camera", "roles": ["horizon"], "source": "frames", "mount": {"xyz_m": [0.5, 0, 1]}}
    camera["intrinsics"] = {"fx": 100, "fy": 100, "cx": 79.5, "cy": 59.5}
    poses = file_interface.read_kitti_poses_file(arc("--kitti", front=camera) / "poses.kitti.txt")
    turn = np.linspace(0, 1, 5)
    ahead, left = np.sin(turn) + 0.5 * np.cos(turn) - 0.5, 1 - np.cos(turn) + 0.5 * np.sin(turn)
    assert poses.positions_xyz == pytest.approx(np.c_[-left, 0 * turn, ahead], abs=0.03)


def test_the_mcap_holds_each_row_as_odometry_and_tf(arc):
    out = arc("--mcap")
    rows = np.genfromtxt(out / "odometry.csv", delimiter=",", names=True)
    with open(out / "trajectory.mcap", "rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        odometry, tf = (
            [item.decoded_message for item in reader.iter_decoded_messages([topic])] for topic in ("/odom", "/tf")
        )
    assert [one.header.stamp.sec + one.header.stamp.nanosec / 1e9 for one in odometry] == pytest.approx(rows["t"])
    assert [one.twist.twist.angular.z for one in odometry] == pytest.approx(rows["wz"], abs=1e-6)
    assert [one.pose.covariance[35] for one in odometry] == pytest.approx(rows["var_yaw"], rel=1e-5)
    assert [one.transforms[0].transform.translation.y for one in tf] == pytest.approx(rows["y"], abs=1e-6)


def test_without_a_rig_run_guesses_one_and_says_so(arc, treadlight, tmp_path):
    (arc().parent / "rig.yaml").unlink()
    out = tmp_path.parent / f"{tmp_path.name}-guessed"
    done = treadlight("run", tmp_path / "wheels.csv", "--out", out, "--set", "drive.track_m=0.5")
    guesses = json.loads((out / "summary.json").read_text())["guesses"]
    assert guesses and all(guess in done.stdout for guess in guesses)
    assert "Guessed: " in (out / "report.html").read_text()
    assert np.loadtxt(out / "trajectory.tum")[-1, 1:3] == pytest.approx([np.sin(1), 1 - np.cos(1)], abs=0.02)


def test_fractions_of_a_tick_are_not_taken_for_rest(arc):
    wheels = {**WHEELS, "unit": "ticks", "ticks_per_turn": 1}
    out = arc("--set", f"drive.wheel_radius_m={0.5 / np.pi}", wheels=wheels)
    assert np.loadtxt(out / "trajectory.tum")[-1, 1:3] == pytest.approx([np.sin(1), 1 - np.cos(1)], abs=0.02)
