"""Logs of a robot with flow chips, as tables. They share no model with the estimators."""

import json
from dataclasses import dataclass

import numpy as np
import yaml

STEP_S = 0.005
TRACK_M = 0.5
COUNTS_PER_RAD = 500
WINDING = [(1, 0, 0), *[(3, 0.8, 0), (2, 0.5, 0.6), (2, 0.6, 0), (2, 0.7, -0.7), (1, 0, 0)] * 3]


def straight(seconds, speed=0.5):
    return [(1, 0, 0), (seconds, speed, 0), (1, 0, 0)]


@dataclass
class Run:
    table: np.ndarray
    summary: dict
    error_m: float
    error_deg: float
    sigma_m: float

    def learnt(self, name):
        return self.summary["learnt"][name]["value"]

    def during(self, start_s, end_s):
        return self.table[(self.table["t"] > start_s) & (self.table["t"] < end_s)]


class Log:
    """`legs` are (seconds, forward, turn rate[, left]). The body rolls and pitches by `rock_rad` as it goes."""

    def __init__(self, folder, legs, drive="differential", rock_rad=0.0):
        self.folder = folder
        self.random = np.random.default_rng(1)
        self.rig = {"format": 1, "drive": {"type": drive, "track_m": TRACK_M}, "sensors": {}}
        steps = [round(leg[0] / STEP_S) for leg in legs]
        twist = np.repeat([(*leg[1:], 0)[:3] for leg in legs], steps, axis=0).astype(float)
        ease = np.hanning(80) / np.hanning(80).sum()
        self.forward, self.turn, self.left = (
            np.convolve(np.pad(part, (40, 39), "edge"), ease, "valid") for part in twist.T
        )
        self.t = np.arange(len(twist)) * STEP_S
        self.yaw = self.integral(self.turn)
        self.velocity = (self.forward + 1j * self.left) * np.exp(1j * self.yaw)
        self.place = self.integral(self.velocity)
        driven_m = self.integral(np.abs(self.velocity))
        self.roll, self.pitch = rock_rad * np.sin(23 * driven_m), rock_rad * np.sin(17 * driven_m)
        roll_rate, pitch_rate = np.gradient(self.roll, STEP_S), np.gradient(self.pitch, STEP_S)
        self.rate = self.in_body(0 * self.yaw + 1j * pitch_rate * np.exp(1j * self.yaw), self.turn)
        self.rate[0] += roll_rate

    @staticmethod
    def integral(rate):
        return (np.cumsum(rate) - rate / 2) * STEP_S

    def in_body(self, level, up):
        """A vector of the world, given as x + iy and z."""
        level = level * np.exp(-1j * self.yaw)
        pitched = (level.real + 1j * up) * np.exp(1j * self.pitch)
        rolled = (level.imag + 1j * pitched.imag) * np.exp(-1j * self.roll)
        return np.array([pitched.real, rolled.real, rolled.imag])

    def between(self, start_s, end_s, inside, outside):
        return np.where((self.t > start_s) & (self.t < end_s), inside, outside)

    def add(self, name, keys, t, **columns):
        rows = np.c_[t, np.array(list(columns.values())).T]
        np.savetxt(self.folder / f"{name}.csv", rows, "%.12g", ",", header=",".join(["t", *columns]), comments="")
        self.rig["sensors"][name] = {"source": f"{name}.csv", **keys}

    def imu(self, gravity=9.81, spin=(0, 0), bias=2e-3, noise=3e-4, **keys):
        """`spin` is the planet's, as x + iy and z in the frame of the first pose."""
        gyro = self.rate + self.in_body(*spin) + bias + self.random.normal(0, noise, self.rate.shape)
        force = self.in_body(np.gradient(self.velocity, STEP_S), gravity)
        force += self.random.normal(0, 30 * noise, force.shape)
        columns = dict(zip(["gx", "gy", "gz", "ax", "ay", "az"], np.r_[gyro, force][:, ::2], strict=True))
        self.add("imu", {"type": "imu", **keys}, self.t[::2], **columns)

    def wheels(self, spin=0.0, front_spin=0.0):
        """Four of them. A spin is how much faster than the ground they run, in m/s."""
        columns = {}
        for axle, extra in (("front", spin + front_spin), ("rear", spin)):
            for side, sign in (("left", -1), ("right", 1)):
                columns[f"{axle}_{side}"] = self.integral(self.forward + sign * self.turn * TRACK_M / 2 + extra)[::4]
        self.add("wheels", {"type": "wheels"}, self.t[::4], **columns)

    def chip(self, name="chip", at=(0.2, 0.1, 0.2), scale=1.0, quality=170, height=None, axes=1, keep=1.0, **keys):
        """A chip reads `axes` times the truth, as x + iy. `keep` is the share of its rows that the log has."""
        height = at[2] if height is None else height
        vx, vy, _ = self.in_body(self.velocity, 0)
        moved = vx + 1j * vy + 1j * self.rate[2] * complex(*at[:2])
        if "counts_per_m" in keys:
            counts = moved * keys["counts_per_m"]
        else:
            counts = (moved / height - self.rate[1] + 1j * self.rate[0]) * COUNTS_PER_RAD
            keys = {"counts_per_rad": COUNTS_PER_RAD, **keys}
        counts = counts * scale * axes * self.random.normal(1, 0.03, len(counts))
        rows = np.diff(np.round(self.integral(counts)[::2]), prepend=0)
        qualities = np.clip(quality + self.random.normal(0, 4, len(self.t)), 0, None)[::2]
        kept = self.random.random(len(rows)) < keep
        keys = {"type": "flow", "mount": {"xyz_m": list(at)}, **keys}
        self.add(name, keys, self.t[::2][kept], x=rows.real[kept], y=rows.imag[kept], quality=qualities[kept])

    def range(self, height):
        self.add("range", {"type": "range", "mount": {"xyz_m": [0, 0, 0.2]}}, self.t[::8], range=height[::8])

    def attitude(self, north=2.0, sign=1):
        yaw = np.angle(np.exp(1j * (sign * self.yaw + north)))
        keys = {"type": "attitude", "accuracy_deg": 0.2}
        self.add("ins", keys, self.t[::4], roll=self.roll[::4], pitch=self.pitch[::4], yaw=yaw[::4])

    def arguments(self):
        (self.folder / "rig.yaml").write_text(yaml.safe_dump(self.rig, sort_keys=False))
        return self.folder, "--rig", self.folder / "rig.yaml"

    def run(self, treadlight, *more, out="out"):
        treadlight("run", *self.arguments(), "--out", self.folder / out, *more)
        table = np.genfromtxt(self.folder / out / "odometry.csv", delimiter=",", names=True, dtype=None, encoding=None)
        end = table[-1]
        return Run(
            table,
            json.loads((self.folder / out / "summary.json").read_text()),
            abs(complex(end["x"], end["y"]) - self.place[-1]),
            abs(np.angle(np.exp(1j * (end["yaw"] - self.yaw[-1])), deg=True)),
            np.sqrt(end["var_x"] + end["var_y"]),
        )
