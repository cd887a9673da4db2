"""The side camera through the program, on the simulated `rubble` course."""

import re

import numpy as np
import pytest

pytestmark = pytest.mark.unsanitized


@pytest.fixture(scope="module")
def rubble(treadlight, tmp_path_factory):
    log = tmp_path_factory.mktemp("rubble")
    treadlight("sim", "rubble", "--out", log)
    return log


def train(treadlight, log, out, *settings, status=0):
    sets = [word for setting in settings for word in ("--set", setting)]
    return treadlight("train", log, "--rig", log / "rig.yaml", "--out", out, *sets, status=status)


def shares_right(done):
    return [float(share) for share in re.findall(r"([\d.]+) %", done.stdout)]


def test_with_a_gyro_voting_is_right_from_the_mount_alone(treadlight, rubble, tmp_path):
    done = train(treadlight, rubble, tmp_path / "side.txt")
    assert "Labelled by truth" in done.stdout
    assert min(shares_right(done)) >= 96


def test_as_published_voting_is_right_once_trained(treadlight, rubble, tmp_path):
    untrained, trained = shares_right(train(treadlight, rubble, tmp_path / "side.txt", "estimator=classic"))
    assert trained >= 96
    assert trained > untrained


def test_commands_label_a_log_and_run_uses_the_result(treadlight, rubble, tmp_path):
    # With the mount turned the wrong way, only what was learnt can send the robot forwards.
    wrong = ["estimator=classic", "sensors.side.mount.rpy_deg=[0, 0, -90]"]
    model = tmp_path / "side.txt"
    assert "Labelled by commands" in train(treadlight, rubble, model, "truth=", *wrong).stdout
    ends = {}
    for name, settings in {"mount": wrong, "trained": [*wrong, f"sensors.side.classifier={model}"]}.items():
        sets = [word for setting in settings for word in ("--set", setting)]
        treadlight("run", rubble, "--rig", rubble / "rig.yaml", "--out", tmp_path / name, *sets)
        poses = np.loadtxt(tmp_path / name / "trajectory.tum")
        ends[name] = poses[len(poses) // 5, 1]
    assert ends["mount"] < -0.5 and ends["trained"] > 0.5


def test_a_log_that_nothing_labels_is_refused_and_an_earlier_model_kept(treadlight, rubble, tmp_path):
    model = tmp_path / "side.txt"
    model.write_text("earlier")
    done = train(treadlight, rubble, model, "truth=", "sensors.command=", status=2)
    assert "add truth, wheels, odometry or a command sensor" in done.stderr
    assert model.read_text() == "earlier"


def test_the_model_never_replaces_an_input(treadlight, rubble):
    assert "is an input" in train(treadlight, rubble, rubble / "imu.csv", status=2).stderr
