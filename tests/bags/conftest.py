import ast
import subprocess
from dataclasses import dataclass

import pytest


@dataclass
class Printed:
    samples: list
    remarks: str

    def of(self, name):
        return [sample[1:] for sample in self.samples if sample[0] == name]


@pytest.fixture(scope="session")
def print_samples(program):
    return program.parent / "tests" / "bags" / "print_samples"


@pytest.fixture
def read(print_samples, tmp_path):
    """What the readers give for a rig with these sensors. `more` is further lines of the rig."""

    def run(log, sensors, more="", status=0, record=None):
        rig = tmp_path / "read.yaml"
        rig.write_text(f"format: 1\nsensors: {{{sensors}}}\n{more}\n")
        command = [print_samples, log, rig, *([record] if record else [])]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stderr
        return Printed([ast.literal_eval(line) for line in done.stdout.splitlines()], done.stderr)

    return run
