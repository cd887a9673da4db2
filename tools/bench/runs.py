#!/usr/bin/env python3
"""Times whole runs of the program on simulated logs: threads, a long log, larger pictures, and the start."""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import yaml

ROUNDS = 5


@dataclass
class Cost:
    seconds: float
    peak_mb: float


def cost_of(command: list[str], copies: int = 1) -> Cost:
    """Runs so many copies at once. GNU time starts each, since a child of Python would count Python's memory."""

    def peak_kb(copy: int) -> int:
        words = ["/usr/bin/time", "-f", "%M", *(word.replace("{copy}", str(copy)) for word in command)]
        return int(subprocess.run(words, check=True, capture_output=True, text=True).stderr.split()[-1])

    start_s = time.perf_counter()
    with ThreadPoolExecutor(copies) as pool:
        peak_mb = max(pool.map(peak_kb, range(copies))) / 1024
    return Cost(time.perf_counter() - start_s, peak_mb)


def in_turn(*trials: tuple[list[str], int]) -> list[Cost]:
    rounds = [[cost_of(*trial) for trial in trials] for _ in range(ROUNDS)]
    return [
        Cost(statistics.median(cost.seconds for cost in costs), max(cost.peak_mb for cost in costs))
        for costs in zip(*rounds, strict=True)
    ]


def write_table(path: Path, header: str, columns: list[Any]) -> None:
    np.savetxt(path, np.column_stack(columns), "%.6f", ",", header=header, comments="")


def write_inertial_log(log: Path, seconds: int) -> Path:
    """A differential drive that weaves along, with an IMU at 200 Hz and wheels at 50 Hz."""
    log.mkdir()
    noise = np.random.default_rng(1).normal
    t = np.arange(200 * seconds) / 200
    speed, rate = 0.5 - 0.5 * np.cos(t / 3), 0.3 * np.sin(t / 5) ** 3
    imu = np.column_stack([0 * t, 0 * t, rate, np.sin(t / 3) / 6, speed * rate, 9.81 + 0 * t])
    write_table(log / "imu.csv", "t,gx,gy,gz,ax,ay,az", [t, noise(imu, [0.002] * 3 + [0.03] * 3)])
    rims = [np.cumsum(speed + side * 0.2 * rate)[::4] / 200 for side in (-1, 1)]
    write_table(log / "wheels.csv", "t,left,right", [t[::4], *rims])
    sensors = {
        "imu": {"type": "imu", "source": "imu.csv"},
        "wheels": {"type": "wheels", "source": "wheels.csv", "reading": "position", "unit": "m"},
    }
    rig = {"format": 1, "drive": {"type": "differential", "track_m": 0.4}, "sensors": sensors}
    (log / "rig.yaml").write_text(yaml.safe_dump(rig))
    return log


def write_camera_log(rover: Path, log: Path, width: int, suffix: str, repeats: int = 1) -> Path:
    """The simulated rover's log with its pictures enlarged, given new noise and stored as `suffix`."""
    rig = yaml.safe_load((rover / "rig.yaml").read_text())
    del rig["truth"]
    camera = rig["sensors"]["down"]
    lens = camera["intrinsics"]
    scale = width / (2 * lens["cx"] + 1)
    size = (width, round(scale * (2 * lens["cy"] + 1)))
    lens.update(fx=scale * lens["fx"], fy=scale * lens["fy"], cx=(size[0] - 1) / 2, cy=(size[1] - 1) / 2)
    lens.update(width=size[0], height=size[1])
    frames = log / camera["source"]
    frames.mkdir(parents=True)
    (log / "rig.yaml").write_text(yaml.safe_dump(rig))

    sources = sorted((rover / camera["source"]).iterdir())
    lap_ns = (int(sources[1].stem) - int(sources[0].stem)) * len(sources)
    noise = np.empty(size[::-1], np.int16)
    for source in sources:
        picture = cv2.resize(cv2.imread(str(source), cv2.IMREAD_GRAYSCALE), size, interpolation=cv2.INTER_CUBIC)
        first = frames / (source.stem + suffix)
        cv2.imwrite(str(first), cv2.add(picture, cv2.randn(noise, 0, 2), dtype=cv2.CV_8U))
        for lap in range(1, repeats):
            os.link(first, frames / f"{int(source.stem) + lap * lap_ns}{suffix}")
    for name in ("imu.csv", "wheels.csv"):
        header = (rover / name).read_text().partition("\n")[0]
        rows = np.loadtxt(rover / name, delimiter=",", skiprows=1)
        times_s = np.concatenate([rows[:, 0] + lap * lap_ns / 1e9 for lap in range(repeats)])
        write_table(log / name, header, [times_s, np.tile(rows[:, 1:], (repeats, 1))])
    return log


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="build/treadlight")
    program = parser.parse_args().program

    def run(log: Path, threads: int = 2, copies: int = 1) -> tuple[list[str], int]:
        options = [f"--rig={log / 'rig.yaml'}", f"--out={log}-{{copy}}", "--backend=cpu", f"--threads={threads}"]
        return [program, "run", str(log), *options], copies

    def compare(title: str, usual: Cost, larger: Cost) -> None:
        print(
            f"{title}: {usual.seconds:.2f} s to {larger.seconds:.2f} s, {larger.seconds / usual.seconds:.1f} times;"
            f" {usual.peak_mb:.0f} MB to {larger.peak_mb:.0f} MB",
            flush=True,
        )

    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        rover = scratch / "rover"
        subprocess.run([program, "sim", "rover", "--out", rover], check=True, stdout=subprocess.DEVNULL)
        for suffix in (".png", ".jpg"):
            log = write_camera_log(rover, scratch / suffix[1:], 640, suffix)
            one, two, side_by_side = in_turn(run(log, 1), run(log, 2), run(log, 1, copies=2))
            print(
                f"{suffix} frames: two threads are {one.seconds / two.seconds:.2f} times as fast as one;"
                f" two separate runs at once, {2 * one.seconds / side_by_side.seconds:.2f} times",
                flush=True,
            )
        usual = write_camera_log(rover, scratch / "usual", 640, ".pgm")
        long = write_camera_log(rover, scratch / "long", 640, ".pgm", repeats=10)
        large = write_camera_log(rover, scratch / "large", 2024, ".pgm")
        costs = in_turn(run(usual), run(long), run(large))
        compare("640x480, IMU and wheels, ten times as long", costs[0], costs[1])
        compare("the same with ten times the pixels", costs[0], costs[2])
        inertial = [write_inertial_log(scratch / f"inertial-{seconds}", seconds) for seconds in (1, 360, 3600)]
        second, minutes, hour = in_turn(*map(run, inertial))
        compare("IMU and wheels, six minutes to an hour", minutes, hour)
        print(f"a whole run on one second of those: {1000 * second.seconds:.0f} ms")


if __name__ == "__main__":
    main()
