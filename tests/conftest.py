"""Fixtures for the tests that go through the built program."""

import os
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ.get("TREADLIGHT_BUILD") or Path(__file__).resolve().parent.parent / "build")


def pytest_configure(config):
    config.addinivalue_line("markers", "unsanitized: too slow under the sanitizers, or blind to what they find")


def pytest_runtest_setup(item):
    if item.get_closest_marker("unsanitized") and os.environ.get("TREADLIGHT_SANITIZED") == "1":
        pytest.skip("not run under the sanitizers")


@pytest.fixture(scope="session")
def program():
    return BUILD / "treadlight"


@pytest.fixture(scope="session")
def treadlight(program):
    """Runs the program, holds it to the exit status `status`, and gives the finished process."""

    def run(*arguments, status=0, **options):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
        assert done.returncode == status, f"exit {done.returncode}\n{done.stdout}{done.stderr}"
        return done

    return run


@pytest.fixture(scope="session")
def rover(treadlight, tmp_path_factory):
    """The demo's simulated log. Beside it, `out` has the results of `treadlight run` on the CPU."""
    log = tmp_path_factory.mktemp("rover") / "log"
    treadlight("sim", "rover", "--out", log)
    treadlight("run", log, "--rig", log / "rig.yaml", "--out", log.parent / "out", "--backend", "cpu")
    return log
