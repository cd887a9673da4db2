"""A made-up microcontroller, and the running program that listens to it."""

import contextlib
import json
import os
import socket
import subprocess
import threading
import time
import tty

SPEED_M_S = 0.5
TURN_RAD_S = 0.4
TRACK_M = 0.4
IMU_HZ = 200
PATIENCE_S = 120

RIG = """format: 1
drive: {{type: differential, track_m: 0.4}}
sensors:
  imu: {{type: imu, device: {{path: "{imu}", tag: I, time_unit: us}}}}
  wheels: {{type: wheels, device: {{path: "{wheels}", tag: W, time_unit: us, fields: [t, right, -left]}}}}
"""


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


def loopback_socket():
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.bind(("127.0.0.1", 0))
    return udp


class UdpPort:
    def __init__(self):
        with loopback_socket() as probe:
            self.port = probe.getsockname()[1]
        self.path = f"udp:{self.port}"

    def write(self, text):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
            udp.sendto(text.encode("latin-1"), ("127.0.0.1", self.port))


class SerialPort:
    """A pseudo-terminal behind a link, as udev makes for a USB port."""

    def __init__(self, path):
        self.path = path
        self.lock = threading.Lock()
        self.plug()

    def plug(self):
        with self.lock:
            self.far, self.near = os.openpty()
            tty.setraw(self.near)
            os.set_blocking(self.far, False)
            os.symlink(os.ttyname(self.near), self.path)

    def unplug(self):
        with self.lock:
            os.unlink(self.path)
            os.close(self.near)
            os.close(self.far)
            self.far = None

    def write(self, text):
        with self.lock, contextlib.suppress(BlockingIOError):
            if self.far is not None:
                os.write(self.far, text.encode("latin-1"))

    def read(self):
        with contextlib.suppress(BlockingIOError):
            return os.read(self.far, 1 << 16)
        return b""


class Robot(threading.Thread):
    """Drives a left turn. Its clock counts microseconds from a start of its own."""

    def __init__(self, imu_port, wheels_port):
        super().__init__(daemon=True)
        self.ports = imu_port, wheels_port
        self.ticks = 0
        self.stopping = False

    def run(self):
        start_s = time.monotonic()
        while not self.stopping:
            time_s = self.ticks / IMU_HZ
            time.sleep(max(0, start_s + time_s - time.monotonic()))
            stamp_us = 987_000_000 + round(time_s * 1e6)
            self.ports[0].write(f"I,{stamp_us},0,0,{TURN_RAD_S},0,{SPEED_M_S * TURN_RAD_S},9.807\r\n")
            if self.ticks % 4 == 0:
                left_m, right_m = ((SPEED_M_S + side * TURN_RAD_S * TRACK_M / 2) * time_s for side in (-1, 1))
                self.ports[1].write(f"W {stamp_us} {right_m:.6f} {-left_m:.6f}\n")
            self.ticks += 1

    def drive(self, seconds):
        goal = self.ticks + seconds * IMU_HZ
        wait_until(lambda: self.ticks >= goal, "the robot")

    def stop(self):
        self.stopping = True
        if self.is_alive():
            self.join()


class Live:
    """`treadlight live`, from the moment that its devices are open."""

    def __init__(self, program, rig, out, arguments, **options):
        self.out = out
        self.stdout = out.with_suffix(".stdout")
        self.stderr = out.with_suffix(".stderr")
        with self.stdout.open("w") as stdout, self.stderr.open("w") as stderr:
            command = [program, "live", "--rig", rig, "--out", out, "--backend", "cpu", *map(str, arguments)]
            self.process = subprocess.Popen(command, **{"stdout": stdout, "stderr": stderr, **options})
        wait_until(lambda: (out / "odometry.csv").exists() or self.process.poll() is not None, "the start")
        assert self.process.poll() is None, self.stderr.read_text()

    def states(self):
        return [json.loads(line) for line in self.stdout.read_text().split("\n")[:-1]]

    def rows(self):
        return (self.out / "trajectory.tum").read_text().splitlines()

    def summary(self):
        return json.loads((self.out / "summary.json").read_text())

    def stop(self, signal, status=0):
        self.process.send_signal(signal)
        assert self.process.wait(PATIENCE_S) == status, self.stderr.read_text()
