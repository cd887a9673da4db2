"""Reads the demo's simulated log without the program's readers."""

import csv

import numpy as np


def samples_of(log):
    """(time_ns, sensor, values) in the order in which `run` takes them. A frame's values are its pixels."""
    samples = []
    for sensor in ("imu", "wheels"):
        for time, *values in list(csv.reader((log / f"{sensor}.csv").read_text().splitlines()))[1:]:
            samples.append((int(time.replace(".", "")), sensor, [float(value) for value in values]))
    for path in sorted((log / "frames/down").iterdir()):
        data = path.read_bytes()
        width, height = map(int, data.split(maxsplit=3)[1:3])
        pixels = np.frombuffer(data[-width * height :], np.uint8).reshape(height, width)
        samples.append((int(path.stem), "down", pixels))
    return sorted(samples, key=lambda sample: sample[0])


def poses_of(out):
    """x, y, z, qx, qy, qz, qw by the time in nanoseconds."""
    rows = [line.split() for line in (out / "trajectory.tum").read_text().splitlines()]
    return {int(time.replace(".", "")): np.array(pose, float) for time, *pose in rows}
