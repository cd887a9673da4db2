#!/usr/bin/python3
"""Simulates each paper's experiment, runs wheels alone, classic and filter on it, and tabulates the errors."""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

SCENARIOS = ["lunar-rover", "mecanum-hall", "forest-loop", "rubble"]


class Errors(NamedTuple):
    """Against the truth, in the plane, with nothing aligned but the start."""

    rms_m: float
    end_m: float
    end_deg: float
    distance_pct: float  # of the length of the path


def yaws_rad(poses: np.ndarray) -> np.ndarray:
    x, y, z, w = poses[:, 4:8].T
    return np.asarray(np.unwrap(np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))))


def errors_of(estimate: np.ndarray, truth: np.ndarray) -> Errors:
    found = np.stack([np.interp(truth[:, 0], estimate[:, 0], estimate[:, axis]) for axis in (1, 2)], axis=1)
    off_m = np.linalg.norm(found - truth[:, 1:3], axis=1)
    # Steps of a second keep jitter out of the length.
    stride = round(1 / (truth[1, 0] - truth[0, 0]))
    found_m, true_m = (np.linalg.norm(np.diff(xy[::stride], axis=0), axis=1).sum() for xy in (found, truth[:, 1:3]))
    end_deg = np.degrees(yaws_rad(estimate)[-1] - yaws_rad(truth)[-1])
    return Errors(float(np.sqrt(np.mean(off_m**2))), off_m[-1], abs(end_deg), 100 * abs(found_m / true_m - 1))


def compare(program: Path, scenario: str, seed: int, folder: Path) -> dict[str, Errors]:
    """Leaves the log in folder/log, and each estimator's outputs beside it."""
    log = folder / "log"
    subprocess.run([program, "sim", scenario, "--out", log, "--seed", str(seed)], check=True, stdout=subprocess.DEVNULL)
    sensors = yaml.safe_load((log / "rig.yaml").read_text())["sensors"]
    others = [name for name, sensor in sensors.items() if sensor["type"] != "wheels"]
    settings = {"classic": ["estimator=classic"], "filter": ["estimator=filter"]}
    if len(others) < len(sensors):
        settings = {"wheels": ["estimator=classic", *(f"sensors.{name}=" for name in others)], **settings}
    truth = np.loadtxt(log / "truth.tum")
    errors = {}
    for name, keys in settings.items():
        command = [str(program), "run", str(log), f"--rig={log / 'rig.yaml'}", f"--out={folder / name}"]
        subprocess.run(command + [f"--set={key}" for key in keys], check=True, stdout=subprocess.DEVNULL)
        errors[name] = errors_of(np.loadtxt(folder / name / "trajectory.tum"), truth)
    return errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--program", type=Path, default="build/treadlight")
    parser.add_argument("--seeds", type=int, default=1, help="give the mean over seeds 1 to this")
    options = parser.parse_args()
    print("| scenario | estimator | RMS, m | at the end, m | heading at the end, degrees | path length, % |")
    print("|---|---|---|---|---|---|")
    for scenario in options.scenarios:
        with tempfile.TemporaryDirectory() as scratch:
            runs = [compare(options.program, scenario, seed + 1, Path(scratch)) for seed in range(options.seeds)]
        for name in runs[0]:
            means = np.mean([run[name] for run in runs], axis=0)
            print(f"| `{scenario}` | {name} | " + " | ".join(f"{mean:.3g}" for mean in means) + " |", flush=True)


if __name__ == "__main__":
    main()
