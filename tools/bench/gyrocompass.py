#!/usr/bin/python3
"""Runs Treadlight on a PSINS log of a halted vehicle, and compares the north that it finds with the log's header.

PSINS: Gongmin Yan, Northwestern Polytechnical University; the log is the toolbox's data/lasergyro.imu.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

# The log's axes are right, forward and up.
RIG = """format: 1
estimator: {estimator}
site: {{planet: earth, latitude_deg: {latitude_deg}}}
sensors:
  imu: {{type: imu, source: imu.csv, grade: tactical, mount: {{rpy_deg: [0, 0, -90]}}}}
"""


def headings_deg(log: Path, program: str, estimator: str, seconds: float) -> tuple[float, float, float]:
    """The heading that was found, its sigma, and the header's; all clockwise from north."""
    rows = np.loadtxt(log, comments="%")
    attitude, place, units, counts = rows[0], rows[1], rows[2], rows[3:]
    period_s = place[4] / 1000
    counts = counts[np.arange(len(counts)) * period_s < seconds]
    rates_rad_s = np.radians(counts[:, :3] * units[:3] / 3600) / period_s
    forces_m_s2 = counts[:, 3:] * units[3:] * 1e-6 * place[5] / period_s
    table = np.c_[1 + period_s * np.arange(len(counts)), rates_rad_s, forces_m_s2]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        np.savetxt(folder / "imu.csv", table, "%.12f", ",", header="t,gx,gy,gz,ax,ay,az", comments="")
        (folder / "rig.yaml").write_text(RIG.format(estimator=estimator, latitude_deg=place[0]))
        command = [program, "run", scratch, "--rig", str(folder / "rig.yaml"), "--out", str(folder / "out")]
        subprocess.run(command, check=True, capture_output=True)
        learnt = json.loads((folder / "out" / "summary.json").read_text())["learnt"]
    found = learnt.get("start_heading_deg", {"value": np.nan, "sigma": np.nan})
    return found["value"], found["sigma"], -attitude[2] % 360


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="a .imu file")
    parser.add_argument("--program", default="build/treadlight")
    parser.add_argument("--estimator", choices=["filter", "classic"], default="classic")
    parser.add_argument("--seconds", type=float, default=float("inf"), help="use only the start of the log")
    parser.add_argument("--limit", type=float, default=float("inf"), help="fail above this many degrees")
    options = parser.parse_args()
    found_deg, sigma_deg, stated_deg = headings_deg(options.log, options.program, options.estimator, options.seconds)
    error_deg = abs((found_deg - stated_deg + 180) % 360 - 180)
    print(f"heading {found_deg:.3f} +- {sigma_deg:.3f} degrees, {error_deg:.3f} from the header's {stated_deg:.1f}")
    return int(not error_deg < options.limit)


if __name__ == "__main__":
    sys.exit(main())
