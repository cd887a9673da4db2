"""Faults in the keys of flow chips, camera roles, the site and learnt values."""

import pytest

RIG = """format: 1
drive: {type: differential, track_m: 0.5}
sensors:
  wheels: {type: wheels, source: wheels.csv}
  chip: {type: flow, source: chip.csv, counts_per_rad: 500, mount: {xyz_m: [0, 0, 0.2]}}
"""
LENS = "type: camera, intrinsics: {fx: 99, fy: 99, cx: 50, cy: 50}"


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("sensors.chip.counts_per_m=9000", "needs one scale"),
        ("sensors.chip.counts_per_rad=", "needs one scale"),
        ("sensors.chip.mount.xyz_m=[0, 0, 0]", "does not put the chip above the ground"),
        ("sensors.chip.mount.rpy_deg=[0, 90, 0]", "it looks down at [0, 0, 0]"),
        ("sensors.chip.height_from=wheels", "which is no range sensor"),
        ("sensors.chip.period_s=10", "period_s is 10, which cannot be"),
        ("sensors.chip.good_quality=0", "good_quality is 0, which cannot be"),
        ("sensors.chip.focus_m=0.2", "would be ignored"),
        ("sensors.chip.group=unit", "focus_m is missing"),
        ("sensors.chip.height_scale={day: [1, 0, 0], night: [1, 0, 0]}", "lighting is missing; give day or night"),
        ("sensors.chip.height_scale={day: [0, 0, 1]}", "gives 0.04 at the mount's height"),
        ("sensors.chip.height_scale={day: [1, 0]}", "has 2 numbers"),
        ("site.planet=venus", "cannot be"),
        ("site.latitude_deg=91", "give -90 to 90 degrees"),
        (f"sensors.eye={{{LENS}, roles: [side]}}", "drive.speed_m_s is missing"),
        (f"sensors.eye={{{LENS}, roles: [depth]}}", "serves a horizon camera"),
        ("sensors.wheels.scales=[1, 1, 1]", "has 3 numbers, but a reading has 2 wheels"),
        ("sensors.wheels.learnt={scal: {sigma: 0.1}}", 'did you mean "sensors.wheels.scale"'),
        ("sensors.wheels.learnt={scale: {value: 9, sigma: 0.1}}", "does not fit this rig"),
        ("sensors.chip.learnt={height_scale_at_187_mm: {value: -1, sigma: 0.1}}", "does not fit this rig"),
    ],
)
def test_a_fault_is_named(treadlight, tmp_path, setting, complaint):
    (tmp_path / "rig.yaml").write_text(RIG)
    (tmp_path / "wheels.csv").write_text("t,left,right\n1,0,0\n1.1,0,0\n")
    (tmp_path / "chip.csv").write_text("t,x,y\n1,0,0\n1.1,0,0\n")
    done = treadlight("check", tmp_path, "--rig", tmp_path / "rig.yaml", "--set", setting, status=2)
    assert complaint in done.stderr
