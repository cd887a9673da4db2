import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def shell():
    """Runs a command that must succeed, and gives what it printed."""

    def run(*words, cwd, **variables):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
        done = subprocess.run([*map(str, words)], cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-8000:] + done.stderr[-8000:]
        return done.stdout

    return run


@pytest.fixture
def try_program(shell, tmp_path):
    """An installed program runs the demo and loads its OpenCV module. Where real data is at hand, it runs that too."""

    def run(program):
        shell(program, "demo", "--out", "demo", cwd=tmp_path)
        assert (tmp_path / "demo/report.html").stat().st_size > 10_000
        frames = sorted(tmp_path.glob("demo/**/*.pgm"))[:2]
        shell(program, "flow", *frames, "--out", "f.flo", "--backend", "opencv", cwd=tmp_path)
        if (accept := ROOT.parent / "shared/accept").exists():
            shell(accept, "kitti-00", "--program", program, cwd=tmp_path)

    return run
