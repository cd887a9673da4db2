#!/usr/bin/python3
"""Runs Treadlight on the IMU of one BROAD trial, and prints the RMS error of its inclination.

BROAD: D. Laidig, M. Caruso, A. Cereatti, T. Seel, Data 6(7), 2021; https://github.com/dlaidig/broad
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.spatial.transform import Rotation

RIG = "format: 1\ndrive: {type: free}\nsensors:\n  imu: {type: imu, source: imu.csv}\n"


def inclination_rmse_deg(trial: Path, program: str) -> float:
    data = loadmat(trial)
    times_s = 1 + np.arange(len(data["imu_gyr"])) / data["sampling_rate"].item()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        table = np.c_[times_s, data["imu_gyr"], data["imu_acc"]]
        np.savetxt(folder / "imu.csv", table, "%.9f", ",", header="t,gx,gy,gz,ax,ay,az", comments="")
        (folder / "rig.yaml").write_text(RIG)
        command = [program, "run", scratch, "--rig", str(folder / "rig.yaml"), "--out", str(folder / "out")]
        subprocess.run(command, check=True, capture_output=True)
        poses = np.loadtxt(folder / "out" / "trajectory.tum")

    # The set scores only while the sensor is moved and the optical system sees it.
    scored = (data["movement"].ravel() == 1) & np.isfinite(data["opt_quat"]).all(axis=1)
    rows = np.searchsorted(poses[:, 0], times_s[scored] + 1e-5) - 1
    estimated_up = Rotation.from_quat(poses[rows, 4:8]).inv().apply([0, 0, 1])
    true_up = Rotation.from_quat(data["opt_quat"][scored][:, [1, 2, 3, 0]]).inv().apply([0, 0, 1])
    errors_rad = np.arccos(np.clip(np.sum(estimated_up * true_up, axis=1), -1, 1))
    return float(np.degrees(np.sqrt(np.mean(errors_rad**2))))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trial", type=Path, help="a .mat file of the set")
    parser.add_argument("--program", default="build/treadlight")
    parser.add_argument("--limit", type=float, default=float("inf"), help="fail above this many degrees")
    options = parser.parse_args()
    rmse_deg = inclination_rmse_deg(options.trial, options.program)
    print(f"inclination RMSE {rmse_deg:.3f} degrees")
    return int(not rmse_deg < options.limit)


if __name__ == "__main__":
    sys.exit(main())
