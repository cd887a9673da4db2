"""Real V4L2 and evdev drivers: vivid's cameras and a uinput mouse. The machine boots once, and runs guest.py."""

import csv
import json
from pathlib import Path

import machine
import numpy as np
import pytest
from PIL import Image

PARTS = ["formats", "motion", "mishaps", "mouse"]
GREYS = "GREY Y10 Y12 Y16".split()
MOSAICS = "BA81 GBRG GRBG RGGB BG10 GB10 BA10 RG10".split()
FORMATS = [*GREYS, *MOSAICS, "NV12", "YUYV", "UYVY", "RGB3", "BGR3", "current"]


@pytest.fixture(scope="session")
def guest(program, tmp_path_factory):
    """Gives the folder with the results of one part of guest.py, once that is known to have run through."""
    package = machine.kernel_package()
    if package is None:
        pytest.skip("apt does not offer Debian's linux-image-amd64 here")
    results = tmp_path_factory.mktemp("guest")
    script = Path(__file__).with_name("guest.py")
    console = machine.run(package, ["/usr/bin/python3", "-B", "-S", script, program.parent, *PARTS], results)
    (results / "console.txt").write_text(console)

    def after(part):
        if f"{part} is done" not in console:
            pytest.fail(console, pytrace=False)
        return results

    return after


def rows_of(run):
    with (run / "odometry.csv").open() as file:
        return list(csv.DictReader(file))


def counts_of(run, sensor):
    assert (run / "status").read_text() == "0", (run / "stderr").read_text()
    return json.loads((run / "summary.json").read_text())["sensors"][sensor]


def assert_replays_exactly(treadlight, run):
    treadlight("run", run / "drive.mcap", "--rig", run / "rig.yaml", "--out", run / "again", "--backend", "cpu")
    assert (run / "again/trajectory.tum").read_bytes() == (run / "trajectory.tum").read_bytes()


@pytest.mark.parametrize(
    ("camera", "code"),
    [(camera, code) for camera in ("single", "multi") for code in FORMATS] + [("multi", "NM12")],
)
def test_every_format_shows_the_colour_bars(guest, camera, code):
    picture = np.asarray(Image.open(guest("formats") / camera / f"{code}.pgm"), dtype=float)
    assert picture.shape == (180, 320)
    # Eight bars at 75 %: white, yellow, cyan, green, magenta, red, blue and black.
    # A mosaic counts green twice, and vivid makes its greys by Rec. 709 and its YUV by Rec. 601.
    colours = np.array([[1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1], [0, 0, 0]])
    weights = (
        [0.25, 0.5, 0.25] if code in MOSAICS else [0.213, 0.715, 0.072] if code in GREYS else [0.299, 0.587, 0.114]
    )
    brightness = colours @ weights
    bars = picture.reshape(180, 8, 40)[:, :, 4:-4]
    assert bars.std(axis=(0, 2)).max() < 1, "rows are out of line"
    levels = bars.mean(axis=(0, 2))
    assert levels[0] == pytest.approx(186, abs=8)
    assert (levels - levels[-1]) / (levels[0] - levels[-1]) == pytest.approx(brightness, abs=0.02)


@pytest.mark.parametrize("camera", ["single", "multi"])
def test_the_current_format_is_kept_with_its_padded_rows(guest, camera):
    assert (guest("formats") / camera / "stride.txt").read_text() == "current 832\n"


def test_a_known_motion_is_measured(guest):
    run = guest("motion") / "motion"
    assert counts_of(run, "down")["used"] >= 12
    assert "stamps on another clock" not in counts_of(run, "down")["noticed"]
    rows = rows_of(run)[3:]
    speed_m_s = (float(rows[-1]["y"]) - float(rows[0]["y"])) / (float(rows[-1]["t"]) - float(rows[0]["t"]))
    # The pattern moves right by two pixels a frame, four times a second. A pixel is 1 mm of ground.
    assert speed_m_s == pytest.approx(0.008, rel=0.03)
    assert abs(float(rows[-1]["x"])) < 0.003


def test_rate_and_gain_are_the_rigs(guest):
    settings = (guest("motion") / "settings.txt").read_text()
    for line in ("Frames per second: 4.000", "gain: 77", "gain_automatic: 0"):
        assert line in settings


def test_a_cameras_recording_replays_exactly(guest, treadlight):
    assert_replays_exactly(treadlight, guest("motion") / "motion")


def test_a_busy_camera_and_a_size_that_it_lacks_get_their_cures(guest):
    assert "exit 2\nerror: sensors.down.device: /dev/video0 is busy; stop" in (guest("motion") / "busy.txt").read_text()
    assert "cannot give GREY at 333x180, and offers GREY at" in (guest("motion") / "size.txt").read_text()


def test_dropped_and_damaged_buffers_are_counted(guest):
    dropped = counts_of(guest("mishaps") / "mishaps", "down")["dropped"]
    assert dropped["damaged frame"] == 1
    assert dropped["missing frame"] >= 2


def test_a_camera_that_disconnects_is_found_again_under_another_number(guest):
    run = guest("mishaps") / "mishaps"
    assert counts_of(run, "down")["noticed"]["disconnected"] == 1
    statuses = [json.loads(line)["status"] for line in (run / "stdout").read_text().splitlines()]
    assert "degraded" in statuses
    assert statuses[-1] == "ok"


def test_a_mouse_measures_a_known_push_and_outlasts_an_overrun_and_an_unplug(guest, treadlight):
    run = guest("mouse") / "mouse"
    counts = counts_of(run, "mouse")
    assert counts["noticed"]["overrun"] >= 1
    assert counts["noticed"]["disconnected"] == 1
    # 2000 counts away from the user and 1000 to the left, at 40000 a metre.
    pushed = rows_of(run)[int((guest("mouse") / "pushed.txt").read_text())]
    assert (float(pushed["x"]), float(pushed["y"])) == pytest.approx((0.05, 0.025), rel=0.1)
    assert_replays_exactly(treadlight, run)


def test_doctor_lists_the_cameras_with_their_formats_and_the_mouse(guest):
    said = (guest("mouse") / "doctor.txt").read_text()
    assert said.startswith("exit 0\n")
    for text in ("/dev/video0: vivid\n", "/dev/video1: vivid, multi-planar\n", "GREY", "320x180 at ", "Made-up mouse"):
        assert text in said
