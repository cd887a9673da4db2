"""`eval`, held to evo and to drifts of a known size; and the other formats that `run` writes."""

import copy
import json

import numpy as np
import pytest
from evo.core import metrics, transformations
from evo.core.trajectory import PoseTrajectory3D
from evo.tools import file_interface

Relation = metrics.PoseRelation


def walk(seed, noise, count=400):
    """A winding climb in steps of about 0.1 m, with `noise` in each step."""
    steps = np.random.default_rng(0).normal([0.1, 0, 0, 0, 0, 0.01], 0.005, (count, 6))
    steps += np.random.default_rng(seed).normal(0, noise, (count, 6))
    poses = [transformations.euler_matrix(0.1, -0.05, seed) + np.outer([seed, 2, 3, 0], [0, 0, 0, 1])]
    for step in steps:
        poses.append(poses[-1] @ transformations.translation_matrix(step[:3]) @ transformations.euler_matrix(*step[3:]))
    return PoseTrajectory3D(poses_se3=poses, timestamps=50 + np.arange(count + 1) / 8)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    estimate, truth = walk(1, 0.003), walk(2, 0)
    for name, poses in (("estimate", estimate), ("truth", truth)):
        file_interface.write_tum_trajectory_file(folder / f"{name}.tum", poses)
        file_interface.write_kitti_poses_file(folder / f"{name}.kitti", poses)
    return folder, estimate, truth


@pytest.fixture
def figures(treadlight):
    return lambda *arguments: json.loads(treadlight("eval", *arguments, "--json").stdout)


def by_evo(metric, truth, estimate):
    metric.process_data((truth, estimate))
    statistics = metric.get_all_statistics()
    return pytest.approx({name: statistics[name] for name in ("rmse", "mean", "median", "max")}, rel=1e-6)


def write_planar(path, t, x, y, yaw):
    np.savetxt(path, np.column_stack(np.broadcast_arrays(t, x, y, 0, 0, 0, np.sin(yaw / 2), np.cos(yaw / 2))), "%.9f")
    return path


@pytest.mark.parametrize("kind", ["tum", "kitti"])
@pytest.mark.parametrize("alignment", ["rigid", "start", "none"])
def test_ate_is_that_of_evo(figures, pair, alignment, kind):
    folder, estimate, truth = pair
    estimate = copy.deepcopy(estimate)
    {"rigid": estimate.align, "start": estimate.align_origin, "none": lambda _: None}[alignment](truth)
    got = figures(folder / f"estimate.{kind}", folder / f"truth.{kind}", "--align", alignment)
    assert got["ate_m"] == by_evo(metrics.APE(Relation.translation_part), truth, estimate)
    assert got["path_m"] == pytest.approx(truth.path_length)


def test_relative_errors_are_those_of_evo(figures, pair):
    folder, estimate, truth = pair
    got = figures(folder / "estimate.tum", folder / "truth.tum")["relative"]
    assert [error["length_m"] for error in got] == [0.5, 1, 2, 5, 10, 20][: len(got)] and len(got) >= 5
    for error in got:
        for key, relation in (("position_m", Relation.translation_part), ("rotation_deg", Relation.rotation_angle_deg)):
            rpe = metrics.RPE(
                relation, error["length_m"], metrics.Unit.meters, all_pairs=True, pairs_from_reference=True
            )
            assert error[key] == by_evo(rpe, truth, estimate)
            assert error["stretches"] == len(rpe.error)


def test_drift_per_root_hour_finds_the_size_of_a_random_walk(figures, tmp_path):
    t = np.arange(0, 60 * 3600, 15.0)
    noise = np.random.default_rng(3).normal(0, (15 / 3600) ** 0.5, (2, len(t))).cumsum(axis=1)
    estimate = write_planar(tmp_path / "a.tum", t, t + 1.2 * noise[0], 0, np.radians(2.5) * noise[1] + t / 100)
    drift = figures(estimate, write_planar(tmp_path / "b.tum", t, t, 0, t / 100))["drift_per_root_hour"]
    assert drift == pytest.approx({"distance_m": 1.2, "heading_deg": 2.5, "longest_span_s": 3600}, rel=0.15)


def test_the_estimate_is_interpolated_and_jitter_at_rest_is_no_path(figures, tmp_path):
    t, true_t = np.arange(0, 20.01, 0.1), np.arange(0.033, 20, 0.01)
    jitter = np.random.default_rng(4).normal(0, 0.001, len(true_t))
    estimate = write_planar(tmp_path / "a.tum", t, 1.01 * np.minimum(t, 10), 0, 0)
    got = figures(estimate, write_planar(tmp_path / "b.tum", true_t, np.minimum(true_t, 10), jitter, 0), "--length", 5)
    assert got["path_m"] == pytest.approx(9.967, abs=0.01)
    assert got["relative"][0]["position_m"]["median"] == pytest.approx(0.05, abs=0.001)


def test_in_the_plane_a_mirrored_path_is_not_turned_over(figures, tmp_path):
    t = np.arange(0, 6.28, 0.02)
    files = [write_planar(tmp_path / f"{way}.tum", t, np.cos(t), way * np.sin(t), 0) for way in (1, -1)]
    assert figures(*files)["ate_m"]["rmse"] < 1e-6
    assert figures(*files, "--planar")["ate_m"]["rmse"] == pytest.approx(2**0.5, rel=0.01)


def test_a_rig_says_where_the_truth_is_and_what_it_follows(figures, tmp_path):
    t = np.arange(0, 6, 0.1)
    estimate = write_planar(tmp_path / "a.tum", t, 0, 0, t)  # on the spot, with a marker 0.3 m ahead
    np.savetxt(tmp_path / "log.csv", np.c_[t + 0.5, t, 0.3 * np.cos(t), 0.3 * np.sin(t)], delimiter=",")
    truth = {"columns": {"t": 1, "yaw": 2, "x": 3, "y": 4}, "time_offset_s": -0.5, "mount": {"xyz_m": [0.3, 0, 0]}}
    (tmp_path / "rig.yaml").write_text(json.dumps({"format": 1, "sensors": {"imu": {"type": "imu"}}, "truth": truth}))
    assert (
        figures(estimate, tmp_path / "log.csv", "--rig", tmp_path / "rig.yaml", "--align", "none")["ate_m"]["max"]
        < 1e-6
    )


def test_the_text_has_each_kind_of_figure_and_warns_of_a_short_estimate(treadlight, tmp_path):
    t = np.arange(0, 20.01, 0.1)
    done = treadlight(
        "eval", write_planar(tmp_path / "a", t[:101], 1.02 * t[:101], 0, 0), write_planar(tmp_path / "b", t, t, 0, 0)
    )
    assert "Error at the end: 0.2000 m" in done.stdout and "Drift per root hour" in done.stdout and "ATE" in done.stdout
    assert "covers only 50 %" in done.stderr


def test_bad_input_is_refused_with_its_cause(treadlight, pair, tmp_path):
    folder = pair[0]
    rows = (folder / "truth.kitti").read_text().splitlines()
    (tmp_path / "short").write_text("\n".join(rows[:9]))
    (tmp_path / "damaged").write_text("\n".join([*rows[:2], "1 2 3"]))
    for arguments, message in [
        ((folder / "estimate.tum", write_planar(tmp_path / "early", np.arange(3), 0, 0, 0)), "put them on one clock"),
        ((folder / "estimate.tum", folder / "truth.kitti"), "KITTI poses have no times"),
        ((folder / "estimate.kitti", tmp_path / "short"), "paired by row"),
        ((folder / "estimate.kitti", tmp_path / "damaged"), "damaged:3: is not a KITTI pose"),
        ((folder / "estimate.tum", tmp_path / "absent"), "absent"),
        ((folder / "estimate.tum", folder / "truth.tum", "--length", "0"), "--length cannot be"),
    ]:
        assert message in treadlight("eval", *arguments, status=2).stderr
