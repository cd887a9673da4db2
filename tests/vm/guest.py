"""Runs inside the virtual machine: works the cameras and a mouse, and leaves in /mnt what test_kernel.py judges.

Usage: guest.py BUILD_FOLDER PART...
"""

import fcntl
import os
import re
import shutil
import signal
import struct
import subprocess
import sys
import time
import traceback
from pathlib import Path

BUILD = Path(sys.argv[1])
RESULTS = Path("/mnt")
WORK = Path("/run")
CAMERAS = {"single": "/dev/video0", "multi": "/dev/video1"}
WANTED = "GREY Y10 Y12 Y16 NV12 NM12 YUYV UYVY RGB3 BGR3 BA81 GBRG GRBG RGGB BG10 GB10 BA10 RG10".split()

CAMERA_RIG = """format: 1
sensors:
  down:
    type: camera
    roles: [ground]
    intrinsics: {fx: 300, fy: 300, cx: 159.5, cy: 89.5}
    mount: {xyz_m: [0, 0, 0.3], rpy_deg: [0, 90, 0]}
    device: {path: /dev/video0, format: GREY, width: 320, height: 180, rate_hz: 4, gain: 77}
"""
MOUSE_RIG = "format: 1\nsensors:\n  mouse: {type: flow, counts_per_m: 40000, device: PATH}\n"


def call(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def control(node, **values):
    call("v4l2-ctl", "-d", node, "-c", ",".join(f"{name}={value}" for name, value in values.items()))


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)


def treadlight(name, *arguments):
    done = subprocess.run([BUILD / "treadlight", *arguments], capture_output=True, text=True, check=False)
    (RESULTS / f"{name}.txt").write_text(f"exit {done.returncode}\n{done.stdout}{done.stderr}")


class Live:
    def __init__(self, name, rig, *arguments):
        self.folder = WORK / name
        self.folder.mkdir()
        self.rig = self.folder / "rig.yaml"
        self.rig.write_text(rig)
        command = [BUILD / "treadlight", "live", "--rig", self.rig, "--out", self.folder, "--backend", "cpu", "--json"]
        with (self.folder / "stdout").open("w") as stdout, (self.folder / "stderr").open("w") as stderr:
            self.process = subprocess.Popen([*command, *arguments], stdout=stdout, stderr=stderr)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGTERM)
        (self.folder / "status").write_text(str(self.process.wait()))
        shutil.copytree(self.folder, RESULTS / self.folder.name)

    def count(self, file, text):
        assert self.process.poll() is None, (self.folder / "stderr").read_text()
        return (self.folder / file).read_text().count(text) if (self.folder / file).exists() else 0

    def wait_for(self, text, times=1, file="stderr"):
        wait_until(lambda: self.count(file, text) >= times)

    def wait_for_poses(self, poses):
        self.wait_for("\n", self.count("trajectory.tum", "\n") + poses, "trajectory.tum")


class Mouse:
    """A mouse that the kernel makes for us through uinput."""

    def __init__(self):
        self.file = os.open("/dev/uinput", os.O_WRONLY)
        set_event_bit, set_relative_bit, create = 0x40045564, 0x40045566, 0x5501
        for request, bit in ((set_event_bit, 2), (set_relative_bit, 0), (set_relative_bit, 1)):
            fcntl.ioctl(self.file, request, bit)
        os.write(self.file, b"Made-up mouse".ljust(1116, b"\0"))
        fcntl.ioctl(self.file, create)
        named = (
            path for path in Path("/sys/class/input").glob("event*") if "Made-up" in (path / "device/name").read_text()
        )
        self.path = f"/dev/input/{next(named).name}"

    def move(self, right, back, reports=1):
        events = ((2, 0, right), (2, 1, back), (0, 0, 0))
        os.write(self.file, b"".join(struct.pack("qqHHi", 0, 0, *event) for event in events) * reports)

    def unplug(self):
        os.close(self.file)


def formats():
    for name, node in CAMERAS.items():
        control(node, osd_text_mode=2)
        listed = call("v4l2-ctl", "-d", node, "--set-fmt-video=width=320,height=180", "--list-formats")
        offered = [code for code in re.findall(r"'(\w+) *'", listed) if code in WANTED]
        (RESULTS / name).mkdir()
        call(BUILD / "tests/vm/grab_frames", RESULTS / name, node, *offered)
        call("v4l2-ctl", "-d", node, "--set-fmt-video=pixelformat=YUYV,bytesperline=832")
        (RESULTS / name / "stride.txt").write_text(
            call(BUILD / "tests/vm/grab_frames", RESULTS / name, node, "current")
        )


def motion():
    control("/dev/video0", timestamp_source=1)  # the start of exposure
    control("/dev/video0", test_pattern=10, horizontal_movement=4)  # chequers, slowly to the right
    with Live("motion", CAMERA_RIG, "--record", WORK / "motion/drive.mcap") as live:
        live.wait_for_poses(15)
        treadlight("busy", "live", "--rig", live.rig, "--out", WORK / "busy", "--backend", "cpu")
    (RESULTS / "settings.txt").write_text(call("v4l2-ctl", "--get-parm", "-C", "gain,gain_automatic"))
    size = "sensors.down.device.width=333"
    treadlight("size", "live", "--rig", live.rig, "--out", WORK / "size", "--backend", "cpu", "--set", size)


def mishaps():
    # As udev would. It is how a camera is found again under another number.
    Path("/dev/v4l/by-path").mkdir(parents=True)
    link = Path("/dev/v4l/by-path/socket-1")
    link.symlink_to("/dev/video0")
    with Live("mishaps", CAMERA_RIG) as live:
        live.wait_for_poses(3)
        control("/dev/video0", inject_v4l2_buf_flag_error=1)
        live.wait_for_poses(3)
        control("/dev/video0", percentage_of_dropped_buffers=60)
        live.wait_for_poses(8)
        control("/dev/video0", percentage_of_dropped_buffers=0)
        link.unlink()
        subprocess.run(["v4l2-ctl", "-c", "disconnect=1"], check=False)
        live.wait_for("has gone")
        live.wait_for('"degraded"', file="stdout")
        os.rename("/dev/video0", "/dev/video7")
        link.symlink_to("/dev/video7")
        live.wait_for("is back")
        live.wait_for_poses(8)
    link.unlink()
    os.rename("/dev/video7", "/dev/video0")


def mouse():
    device = Mouse()
    treadlight("doctor", "doctor")
    rig = MOUSE_RIG.replace("PATH", f"{{path: {device.path}, rate_hz: 25}}")
    with Live("mouse", rig, "--record", WORK / "mouse/drive.mcap") as live:
        live.wait_for_poses(10)
        for _ in range(100):
            device.move(right=-10, back=-20)
            time.sleep(0.008)
        live.wait_for_poses(30)
        (RESULTS / "pushed.txt").write_text(str(live.count("trajectory.tum", "\n") - 1))
        # While the program stands still, the kernel's queue overflows.
        live.process.send_signal(signal.SIGSTOP)
        wait_until(lambda: ") T " in Path(f"/proc/{live.process.pid}/stat").read_text())
        for _ in range(20):
            device.move(right=1, back=1, reports=50)
        live.process.send_signal(signal.SIGCONT)
        live.wait_for_poses(10)
        device.unplug()
        live.wait_for("has gone")
        device = Mouse()
        live.wait_for("is back")
        live.wait_for_poses(10)
    device.unplug()


for part in (part for part in (formats, motion, mishaps, mouse) if part.__name__ in sys.argv[2:]):
    started_s = time.monotonic()
    try:
        part()
        print(f"{part.__name__} is done, after {time.monotonic() - started_s:.0f} s")
    except Exception:
        traceback.print_exc()
