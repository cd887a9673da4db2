"""Logs of robots whose true figures are known, written from the equations of each drive."""

import numpy as np

RATE_HZ = 100
START_S = 1000


class Drive:
    """A body's twist and pose at 100 Hz. It rests for the first and last two seconds."""

    def __init__(self, seed=0, seconds=60, turning=0.6, strafing=0.0, sliding=0.0):
        self.random = np.random.default_rng(seed)
        self.t = np.arange(seconds * RATE_HZ) / RATE_HZ
        gate = np.clip(np.minimum(self.t, seconds - self.t) - 2, 0, 1)
        self.vx, self.wz = gate * (0.3 + 0.25 * self.wave()), gate * turning * self.wave()
        self.vy = gate * strafing * self.wave() - sliding * self.wz
        self.yaw = self.summed(self.wz)
        self.place = self.summed((self.vx + 1j * self.vy) * np.exp(1j * self.yaw))

    def wave(self):
        rates, phases = self.random.uniform(0.2, 1.5, (3, 1)), self.random.uniform(0, 7, (3, 1))
        return np.sin(rates * self.t + phases).sum(axis=0) / 1.5

    @staticmethod
    def summed(rate):
        return (np.cumsum(rate) - rate / 2) / RATE_HZ

    def noise(self, sigma):
        return self.random.normal(0, sigma, len(self.t))

    def write(self, path, late_s=0.0, every=2, **columns):
        path.parent.mkdir(exist_ok=True)
        rows = np.column_stack(np.broadcast_arrays(START_S + self.t + late_s, *columns.values()))[::every]
        np.savetxt(path, rows, "%.7f", ",", header=",".join(["t", *columns]), comments="")

    def truth(self, log, late_s=0.0, place=0j, yaw=0.0):
        marker = self.place + place * np.exp(1j * self.yaw)
        x, y = marker.real + self.noise(0.001), marker.imag + self.noise(0.001)
        self.write(log / "truth.csv", late_s, x=x, y=y, yaw=self.yaw + yaw + self.noise(0.003))

    def wheels(self, log, radii, late_s=0.0, steering=None, **rim_speeds):
        """Angles in radians, of wheels that creep by 0.1 % after a metre."""
        creep = lambda speed: self.noise(0.001) * np.sqrt(np.abs(speed) * RATE_HZ)  # noqa: E731
        wheels = zip(rim_speeds.items(), np.broadcast_to(radii, len(rim_speeds)), strict=True)
        angles = {name: self.summed(speed + creep(speed)) / radius for (name, speed), radius in wheels}
        self.write(log / "wheels.csv", late_s, **angles, **({} if steering is None else {"steering": steering}))

    def differential(self, log, radii=0.1, track=0.5, late_s=0.0, spin=0.0):
        half = self.wz * track / 2
        self.wheels(log, radii, late_s, left=self.vx - half + spin, right=self.vx + half + spin)

    def gyro(self, log, scale=1.0, roll=0.0):
        read = self.wz / scale
        gx, gy, gz = self.noise(0.002), np.sin(roll) * read + self.noise(0.002), np.cos(roll) * read + self.noise(0.002)
        self.write(log / "imu.csv", every=1, gx=gx, gy=gy, gz=gz + self.random.normal(0, 0.005))

    def chip(self, log, counts_per_m, place=0j, yaw=0.0, late_s=0.0):
        speed = (self.vx + 1j * self.vy + 1j * self.wz * place) * np.exp(-1j * yaw)
        counts = np.diff(np.round(self.summed(speed * counts_per_m)), prepend=0)
        self.write(log / "chip.csv", late_s, every=1, x=counts.real, y=counts.imag, quality=150)
