"""Each paper's experiment, simulated and run through the program."""

import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
METHODS = runpy.run_path(str(ROOT / "tools/bench/methods.py"))

# The most that classic may be off, as an RMS share of the path. A broken method can still beat the wheels.
CLASSIC_LIMITS = {"lunar-rover": 0.01, "mecanum-hall": 0.02, "forest-loop": 0.02, "rubble": 0.08}

pytestmark = pytest.mark.unsanitized


@pytest.fixture(scope="module", params=METHODS["SCENARIOS"])
def experiment(request, program, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    return request.param, folder, METHODS["compare"](program, request.param, 1, folder)


def path_m(folder):
    return np.linalg.norm(np.diff(np.loadtxt(folder / "log/truth.tum")[:, 1:4], axis=0), axis=1).sum()


def test_classic_keeps_to_the_path_and_beats_wheels_alone(experiment):
    scenario, folder, errors = experiment
    assert errors["classic"].rms_m < CLASSIC_LIMITS[scenario] * path_m(folder)
    assert ("wheels" in errors) == (scenario != "rubble")
    if "wheels" in errors:
        assert errors["classic"].rms_m < errors["wheels"].rms_m / 2
        assert errors["classic"].end_m < errors["wheels"].end_m


def test_filter_is_at_least_as_good_as_classic(experiment):
    _, _, errors = experiment
    assert errors["filter"].rms_m <= errors["classic"].rms_m


def test_the_path_is_as_long_as_the_docs_say(experiment):
    scenario, folder, _ = experiment
    lengths_m = {"lunar-rover": 700, "mecanum-hall": 4.8, "forest-loop": 200, "rubble": 10}
    assert path_m(folder) == pytest.approx(lengths_m[scenario], rel=0.05)


def test_the_example_rig_is_the_one_that_sim_writes(experiment):
    scenario, folder, _ = experiment
    assert (ROOT / f"examples/rigs/{scenario}.yaml").read_text() == (folder / "log/rig.yaml").read_text()
