"""`calibrate` on logs whose true figures are known."""

import json
import re

import numpy as np
import pytest
import yaml
from drives import RATE_HZ, Drive
from PIL import Image
from pytest import approx

WHEELS = {"type": "wheels", "source": "wheels.csv", "unit": "rad"}
IMU = {"type": "imu", "source": "imu.csv"}
DIFFERENTIAL = {"type": "differential", "wheel_radius_m": 0.1, "track_m": 0.5}
MECANUM = {"type": "mecanum", "wheel_radius_m": 0.1, "track_m": 0.4, "wheelbase_m": 0.6}
PLAIN = {"format": 1, "drive": DIFFERENTIAL, "sensors": {"wheels": WHEELS}, "truth": {"source": "truth.csv"}}


class Calibrated:
    def __init__(self, done, path):
        self.out, self.err, self.path = done.stdout, done.stderr, path
        self.text = path.read_text()
        self.rig = yaml.safe_load(self.text)
        self.drive, self.sensors, self.truth = (self.rig.get(key) for key in ("drive", "sensors", "truth"))
        self.unseen = self.out.partition("Left alone")[2].split("\n  ")[1:]

    def sigma(self, name):
        return float(re.search(f"^{re.escape(name)} .* (\\S+)$", self.out, re.MULTILINE)[1])

    def left_alone(self, name):
        return any(line.startswith(name) for line in self.unseen)


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log").mkdir()
    return tmp_path / "log"


@pytest.fixture
def calibrate(treadlight, tmp_path, log):
    def run(*logs, text=None, out="new.yaml", status=0, **changes):
        rig = {key: value for key, value in (PLAIN | changes).items() if value is not None}
        (tmp_path / "rig.yaml").write_bytes((text or yaml.safe_dump(rig, sort_keys=False)).encode())
        done = treadlight(
            "calibrate", *(logs or [log]), "--rig", tmp_path / "rig.yaml", "--out", tmp_path / out, status=status
        )
        return Calibrated(done, tmp_path / out) if status == 0 else done.stderr

    return run


@pytest.fixture
def off_log(log):
    """Radii of 0.103 and 0.105 m, a track of 0.54 m, and a truth that is 0.12 s late."""
    drive = Drive()
    drive.differential(log, [0.103, 0.105], 0.54)
    drive.truth(log, late_s=0.12)


def radii(result):
    return result.drive["wheel_radius_m"] * np.array(result.sensors["wheels"]["scales"])


def worst_error_m(treadlight, log, rig):
    treadlight("run", log, "--rig", rig, "--out", log / "out")
    return json.loads(treadlight("eval", log / "out" / "trajectory.tum", log, "--rig", rig, "--json").stdout)["ate_m"][
        "max"
    ]


def test_radii_track_and_the_truths_latency_are_found_and_used(calibrate, treadlight, log, off_log):
    result = calibrate()
    assert radii(result) == approx([0.103, 0.105], rel=0.001)
    assert result.drive["track_m"] == approx(0.54, rel=0.003)
    assert result.truth["time_offset_s"] == approx(-0.12, abs=0.004)
    other = Drive(seed=5)
    other.differential(log, [0.103, 0.105], 0.54)
    other.truth(log, late_s=0.12)
    assert (
        worst_error_m(treadlight, log, result.path)
        < 0.1
        < 0.5
        < worst_error_m(treadlight, log, log.parent / "rig.yaml")
    )


def test_a_second_calibration_changes_next_to_nothing(calibrate, off_log):
    first = calibrate()
    second = calibrate(text=first.text)
    assert radii(second) == approx(radii(first), rel=2e-4)
    assert second.drive["track_m"] == approx(first.drive["track_m"], rel=2e-4)
    assert second.truth == first.truth
    assert second.text.count("The last run of treadlight calibrate") == 1


def test_the_sigmas_match_the_errors_over_many_drives(calibrate, log):
    errors = []
    for seed in range(12):
        drive = Drive(seed, seconds=40)
        drive.differential(log, 0.102, 0.53)
        drive.truth(log)
        result = calibrate()
        for key, true in (("wheel_radius_m", 0.102), ("track_m", 0.53)):
            errors.append((result.drive[key] - true) / result.sigma(f"drive.{key}"))
    assert 0.3 < np.sqrt(np.mean(np.square(errors))) < 1.4


def test_a_straight_drive_leaves_the_track_alone_and_one_with_turns_adds_it(calibrate, log, tmp_path):
    for folder, turning in ((log, 0), (tmp_path / "turns", 0.6)):
        drive = Drive(turning=turning)
        drive.differential(folder, [0.103, 0.105], 0.6)
        drive.truth(folder)
    result = calibrate()
    assert result.drive == {**DIFFERENTIAL, "wheel_radius_m": approx(0.104, rel=0.002)}
    assert result.left_alone("drive.track_m") and "mount" not in result.truth
    assert calibrate(log, tmp_path / "turns").drive["track_m"] == approx(0.6, rel=0.003)


def test_a_spin_and_a_leap_of_the_truth_do_not_pull_the_fit(calibrate, log):
    drive = Drive()
    drive.differential(log, 0.104, 0.54, spin=0.5 * ((drive.t > 20) & (drive.t < 26)))
    drive.place[4000:] += 3
    drive.truth(log)
    result = calibrate()
    assert radii(result) == approx([0.104, 0.104], rel=0.001)
    assert "clearly disagreed" in result.out


def test_a_marker_that_is_off_centre_and_turned_is_not_blamed_on_the_wheels(calibrate, log):
    drive = Drive()
    drive.differential(log, 0.104, 0.54)
    drive.truth(log, place=0.2 - 0.1j, yaw=np.radians(100))
    result = calibrate()
    assert result.truth["mount"]["xyz_m"] == approx([0.2, -0.1, 0], abs=0.003)
    assert result.truth["mount"]["rpy_deg"] == approx([0, 0, 100], abs=0.2)
    assert radii(result) == approx([0.104, 0.104], rel=0.001)


@pytest.mark.parametrize("strafing", [0.4, 0])
def test_mecanum_wheels_and_their_straying_angle(calibrate, log, strafing):
    drive = Drive(strafing=strafing, seconds=90)
    side, turn = drive.vy / np.tan(np.radians(41)), drive.wz * 0.55
    true_radii = [0.102, 0.104, 0.103, 0.105]
    rims = {"front_left": -side - turn, "front_right": side + turn, "rear_left": side - turn, "rear_right": turn - side}
    drive.wheels(log, true_radii, **{name: drive.vx + speed for name, speed in rims.items()})
    drive.truth(log)
    result = calibrate(drive=MECANUM)
    assert (result.drive["track_m"], result.drive["wheelbase_m"]) == approx((0.44, 0.66), rel=0.004)
    if strafing:
        assert result.sensors["wheels"]["learnt"]["straying_angle_deg"]["value"] == approx(41, abs=0.1)
        assert radii(result) == approx(true_radii, rel=0.002)
    else:
        assert result.left_alone("sensors.wheels.learnt.straying_angle_deg")


def test_an_omni_drives_radii_and_size(calibrate, log):
    drive = Drive(strafing=0.4, seconds=90)
    angles = {"a": 0, "b": 120, "c": 240}
    places = {name: np.exp(1j * np.radians(angle)) for name, angle in angles.items()}
    rims = {name: ((drive.vx + 1j * drive.vy) / place).imag + 0.21 * drive.wz for name, place in places.items()}
    drive.wheels(log, [0.1, 0.103, 0.101], **rims)
    drive.truth(log)
    wheels = {
        name: {"x_m": 0.2 * float(place.real), "y_m": 0.2 * float(place.imag), "heading_deg": angles[name] + 90}
        for name, place in places.items()
    }
    result = calibrate(drive={"type": "omni", "wheel_radius_m": 0.1, "wheels": wheels})
    assert radii(result) == approx([0.1, 0.103, 0.101], rel=0.002)
    assert result.sensors["wheels"]["learnt"]["turn_scale"]["value"] == approx(0.2 / 0.21, rel=0.003)


def test_a_tricycles_wheelbase_and_steering_offset(calibrate, log):
    drive = Drive()
    steering = 0.6 * drive.wave()
    drive.wz = drive.vx * np.tan(steering) / 0.42
    drive.yaw = drive.summed(drive.wz)
    drive.place = drive.summed(drive.vx * np.exp(1j * drive.yaw))
    drive.wheels(log, 0.097, steering=steering - np.radians(2), wheel=drive.vx / np.cos(steering))
    drive.truth(log)
    result = calibrate(drive={"type": "tricycle", "wheel_radius_m": 0.1, "wheelbase_m": 0.4})
    assert (result.drive["wheel_radius_m"], result.drive["wheelbase_m"]) == approx((0.097, 0.42), rel=0.003)
    assert result.sensors["wheels"]["steering_offset_deg"] == approx(2, abs=0.05)


def test_a_skid_steers_slide_and_its_gyros_scale(calibrate, log):
    drive = Drive(sliding=0.08)
    drive.differential(log, 0.1, 0.9, late_s=0.06)
    drive.gyro(log, scale=1.015)
    drive.truth(log, late_s=0.7)
    result = calibrate(drive={**DIFFERENTIAL, "type": "skid"}, sensors={"wheels": WHEELS, "imu": IMU})
    assert result.drive["learnt"]["slide_m_rad"]["value"] == approx(0.08, abs=0.002)
    assert result.sensors["imu"]["learnt"]["gyro_scale_z"]["value"] == approx(1.015, abs=0.001)
    assert (result.sensors["wheels"]["time_offset_s"], result.truth["time_offset_s"]) == approx(
        (-0.06, -0.7), abs=0.005
    )


def test_without_truth_a_gyro_gives_the_track_and_wheels_the_flow_chip(calibrate, log):
    drive = Drive()
    drive.differential(log, [0.099, 0.101], 0.56, late_s=0.04)
    drive.gyro(log, roll=np.radians(3))
    drive.chip(log, 11000, place=0.15 + 0.05j, yaw=np.radians(4), late_s=0.08)
    chip = {"type": "flow", "source": "chip.csv", "counts_per_m": 10000, "mount": {"xyz_m": [0.1, 0, 0]}}
    result = calibrate(sensors={"wheels": WHEELS, "imu": IMU, "chip": chip}, truth=None)
    assert result.drive == {**DIFFERENTIAL, "track_m": approx(0.56, rel=0.004)}
    assert result.sensors["wheels"]["scales"] == approx([0.99, 1.01], abs=0.001)
    assert result.sensors["imu"]["mount"]["rpy_deg"] == approx([3, 0, 0], abs=0.1)
    chip = result.sensors["chip"]
    assert chip["counts_per_m"] == approx(11000, rel=0.002)
    assert chip["mount"] == {"xyz_m": approx([0.15, 0.05, 0], abs=0.003), "rpy_deg": approx([0, 0, 4], abs=0.2)}
    assert (result.sensors["wheels"]["time_offset_s"], chip["time_offset_s"]) == approx((-0.04, -0.08), abs=0.005)


def test_a_flow_chips_scale_is_fitted_over_height(calibrate, log):
    drive = Drive(seconds=120)
    height = 0.3 + 0.1 * np.sin(drive.t / 6)
    counts_per_rad = lambda h: 500 * (0.6 + 2 * h - 1.5 * h**2)  # noqa: E731
    drive.chip(log, counts_per_rad(height) / height)
    drive.write(log / "range.csv", range=height)
    drive.truth(log)
    chip = {"type": "flow", "source": "chip.csv", "counts_per_rad": 480, "height_from": "range"}
    chip = calibrate(drive=None, sensors={"chip": chip, "range": {"type": "range", "source": "range.csv"}}).sensors[
        "chip"
    ]
    heights = np.array([0.21, 0.3, 0.39])
    fitted = chip["counts_per_rad"] * np.polyval(chip["height_scale"]["day"][::-1], heights)
    assert fitted == approx(counts_per_rad(heights), rel=0.005)


def test_an_odometry_sensors_scales_go_into_learnt(calibrate, log):
    drive = Drive()
    drive.write(log / "odometry.csv", vx=drive.vx / 1.05, wz=drive.wz / 1.05 / 0.9)
    drive.truth(log)
    learnt = calibrate(sensors={"base": {"type": "odometry", "source": "odometry.csv"}}).sensors["base"]["learnt"]
    assert (learnt["scale"]["value"], learnt["turn_scale"]["value"]) == approx((1.05, 0.9), abs=0.002)


@pytest.mark.unsanitized
@pytest.mark.parametrize(("rig_pitch", "tolerance"), [(90, 0.3), (87, 1)])
def test_a_cameras_mount_and_lag(calibrate, log, rig_pitch, tolerance):
    drive = Drive(seconds=24)
    drive.differential(log)
    drive.truth(log)
    floor = Image.fromarray(drive.random.integers(0, 256, (900, 900), dtype=np.uint8)).resize(
        (3600, 3600), Image.BICUBIC
    )
    (log / "frames").mkdir()
    for i in range(0, len(drive.t), 5):  # 0.63 m up, so that a pixel is 3.9 mm; the floor's are 5 mm
        ahead = np.exp(1j * (drive.yaw[i] + np.radians(2))) * 0.63 / 160 / 0.005
        right, down = -1j * ahead, -ahead
        corner = (drive.place[i] + 0.2 * np.exp(1j * drive.yaw[i])) / 0.005 + 1800 + 1800j - 80 * right - 60 * down
        terms = [part(term) for part in (np.real, np.imag) for term in (right, down, corner)]
        stamp_ns = round((1000.03 + drive.t[i]) * 1e9)
        floor.transform((160, 120), Image.AFFINE, terms, Image.BICUBIC).save(log / "frames" / f"{stamp_ns}.pgm")
    camera = {"type": "camera", "roles": ["ground"], "source": "frames"}
    camera["intrinsics"] = {"fx": 160, "fy": 160, "cx": 79.5, "cy": 59.5}
    camera["mount"] = {"xyz_m": [0.17, 0, 0.6], "rpy_deg": [0, rig_pitch, 0]}
    camera = calibrate(sensors={"wheels": WHEELS, "down": camera}).sensors["down"]
    assert camera["mount"]["xyz_m"] == approx([0.2, 0, 0.63], abs=0.005)
    roll, pitch, yaw = camera["mount"]["rpy_deg"]
    assert (pitch, yaw - roll) == approx((90, 2), abs=tolerance)
    assert camera["time_offset_s"] == approx(-0.03, abs=0.005)


def resting(log, seconds):
    drive = Drive(seconds=seconds)
    signal = lambda density, walk: drive.noise(density * RATE_HZ**0.5) + drive.noise(walk / RATE_HZ**0.5).cumsum()  # noqa: E731
    gyro = {f"g{axis}": np.degrees(0.01 + signal(2e-4, 6e-5)) for axis in "xyz"}
    drive.write(log / "imu.csv", every=1, **gyro, ax=signal(2e-3, 0), ay=signal(2e-3, 0), az=9.8 + signal(2e-3, 0))


def test_a_log_at_rest_gives_the_imus_noise(calibrate, log):
    resting(log, 900)
    result = calibrate(sensors={"imu": {**IMU, "gyro_unit": "deg/s"}}, truth=None)
    expected = {"gyro_density": approx(2e-4, rel=0.05), "gyro_walk": approx(6e-5, rel=0.3)}
    assert result.sensors["imu"]["noise"] == {**expected, "accel_density": approx(2e-3, rel=0.05)}
    assert result.left_alone("sensors.imu.noise.accel_walk")


def test_the_estimator_uses_the_noise(treadlight, log):
    drive = Drive(seconds=20)
    drive.gyro(log)
    variances = []
    for noise in ({}, {"gyro_density": 0.1}):
        (log / "rig.yaml").write_text(json.dumps({"format": 1, "sensors": {"imu": {**IMU, "noise": noise}}}))
        treadlight("run", log, "--rig", log / "rig.yaml", "--out", log / "out")
        variances.append(np.genfromtxt(log / "out" / "odometry.csv", delimiter=",", names=True)["var_yaw"][-1])
    assert variances[1] - variances[0] > 0.1**2 * 10


LAYOUTS = {
    "block": """# My robot
format: 1
drive:   # two wheels
  type: differential
  wheel_radius_m: 0.1   # from the data sheet
  track_m: "0.5"
  # nothing more here

sensors:
  wheels:  # the motor board
    type: wheels
    source: wheels.csv
    scales:
      - 1   # left
      - 1   # right
    time_offset_s:   # not known
    unit: rad
truth: truth.csv  # the ceiling camera, ± 1 mm""",
    "flow": """--- # über
format: 1
drive: {type: differential, wheel_radius_m: 0.1,  # tyres
        track_m: 0.5,}
sensors: {wheels: {type: wheels, source: 'wheels.csv', unit: rad, learnt: {}  # a } in a comment
  }}
truth: {source: truth.csv, mount: }
...
# the end
""",
    "aliases": """format: 1
drive: {type: differential, wheel_radius_m: &radius 0.1, track_m: 0.5}  # * no alias
sensors:
  wheels:
    type: wheels
    source: wheels.csv
    unit: rad
    time_offset_s: &none 0
    mount: &middle
      xyz_m: [0, 0, *radius]
truth:
  time_offset_s: *none  # the same clock
  mount: *middle
  source: truth.csv
""",
}
LAYOUTS["windows"] = "\ufeff" + LAYOUTS["block"].replace("\n", "\r\n")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_comments_and_other_values_survive_in_any_layout(calibrate, off_log, layout):
    result = calibrate(text=LAYOUTS[layout])
    comments = [comment.strip() for comment in re.findall("#.*", LAYOUTS[layout])]
    assert re.findall("#.*", result.text)[: len(comments)] == comments
    assert radii(result) == approx([0.103, 0.105], rel=0.001)
    assert result.truth["source"] == "truth.csv" and result.truth["time_offset_s"] == approx(-0.12, abs=0.004)
    if layout == "aliases":
        assert result.sensors["wheels"]["time_offset_s"] == 0 and result.truth["mount"]["xyz_m"] == [0, 0, 0.1]


def test_files_beside_the_rig_are_found_from_the_new_folder(calibrate, treadlight, log, off_log, tmp_path):
    (log / "truth.csv").rename(tmp_path / "my #1 truth.csv")
    (log / "frames").mkdir()
    for picture in (tmp_path / "mask.png", log / "frames" / "1000000000000.png"):
        Image.new("L", (160, 120), 255).save(picture)
    camera = {"type": "camera", "roles": ["horizon"], "source": "frames", "mask": "mask.png"}
    camera["intrinsics"] = {"fx": 100, "fy": 100, "cx": 79.5, "cy": 59.5}
    result = calibrate(sensors={"wheels": WHEELS, "front": camera}, truth="my #1 truth.csv", out="a/b/new.yaml")
    assert result.truth["source"] == "../../my #1 truth.csv"
    assert (result.sensors["front"]["mask"], result.sensors["front"]["source"]) == ("../../mask.png", "frames")
    assert "from the truth" in treadlight("run", log, "--rig", result.path, "--out", log / "out").stdout


def test_what_cannot_be_calibrated_is_refused_and_nothing_is_written(calibrate, log, off_log, tmp_path):
    assert "shows nothing to calibrate" in calibrate(truth=None, status=2)
    assert "no sensor's times meet" in calibrate(truth={"source": "truth.csv", "time_offset_s": 500}, status=2)
    assert "scales" in calibrate(sensors={"wheels": {**WHEELS, "scales": [1]}}, status=2)
    swapped = {**WHEELS, "columns": {"left": "right", "right": "left"}}
    assert "sensors.wheels is left alone, since" in calibrate(sensors={"wheels": swapped}, status=2)
    assert "it reads 3.8" in calibrate(drive={**DIFFERENTIAL, "wheel_radius_m": 0.4}, status=2)
    assert not (tmp_path / "new.yaml").exists()
    before = (log / "wheels.csv").read_bytes()
    assert "is one of the logs" in calibrate(out="log/wheels.csv", status=2)
    assert (log / "wheels.csv").read_bytes() == before
