"""Tables that other programs export, and the newer kinds of sensor."""

import math

import numpy as np
import pytest
from bag_writing import MS, START_NS, picture_file

T = START_NS
DIFFERENTIAL = "drive: {type: differential, wheel_radius_m: 0.05, track_m: 0.3}"


@pytest.fixture
def table(tmp_path):
    def write(*lines, name="table.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return write


@pytest.mark.parametrize(("stamp", "time_ns"), [(T + 1, T + 1), (0, T + 9)])
def test_rostopic_odometry_has_its_headers_stamp_if_that_is_set(read, table, stamp, time_ns):
    fields = "header.stamp header.frame_id twist.twist.linear.x twist.twist.linear.y twist.twist.angular.z".split()
    log = table("%time," + ",".join("field." + name for name in fields), f"{T + 9},{stamp},odom,1.5,0.0,-2.0")
    assert read(log, "o: {type: odometry}", DIFFERENTIAL).of("o") == [[time_ns, 1.5, None, -2]]


def test_rostopic_joints_go_by_their_names(read, table):
    log = table(
        "%time,field.name0,field.name1,field.position0,field.position1,field.velocity0,field.velocity1",
        f"{T},right_wheel,left_wheel,1.0,2.0,3.0,4.0",
    )
    assert read(log, "w: {type: wheels, unit: rad}", DIFFERENTIAL).of("w") == [[T, 2, 1, None]]
    assert read(log, "w: {type: wheels, unit: rad, reading: velocity}", DIFFERENTIAL).of("w") == [[T, 4, 3, None]]


def test_exported_columns_may_have_been_moved(read, table):
    log = table("field.position1,field.position0,field.name1,field.name0,%time", f"2,1,left,right,{T}")
    assert read(log, "w: {type: wheels}", DIFFERENTIAL).of("w") == [[T, 2, 1, None]]
    log = table("w_RS_S_z [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_x [rad s^-1],#timestamp [ns]", "-,-,-,-", f"3,2,1,{T}")
    assert read(log, "i: {type: imu}").of("i") == [[T, 1, 2, 3, None, None, None]]


def test_plotjuggler_topics_share_a_table_with_empty_cells(read, table):
    log = table(
        "__time,/a/linear/x,/a/angular/z,/b/linear/x,/b/angular/z,/joints/left/position,/joints/right/position",
        "1.5,1,2,,,,",
        "2.5,,,3,4,,",
        "3.5,,,,,5,6",
    )
    result = read(log, "o: {type: odometry, columns: {vx: /b/linear/x}}, w: {type: wheels, unit: rad}", DIFFERENTIAL)
    assert result.samples == [["o", 2500 * MS, 3, None, 4], ["w", 3500 * MS, 5, 6, None]]
    assert 'has both "/a/linear/x" and "/b/linear/x"' in read(log, "o: {type: odometry}", status=2).remarks


def test_a_euroc_folder_needs_no_columns(read, table, tmp_path):
    axes = [f"w_RS_S_{axis} [rad s^-1]" for axis in "xyz"] + [f"a_RS_S_{axis} [m s^-2]" for axis in "xyz"]
    table("#timestamp [ns]," + ",".join(axes), f"{T},1,2,3,4,5,6", name="mav0/imu0/data.csv")
    axes = [f" p_RS_R_{axis} [m]" for axis in "xyz"] + [f" q_RS_{axis} []" for axis in "wxyz"]
    table("#timestamp," + ",".join(axes), f"{T},1,2,3,0.8,0,0,0.6", name="mav0/state/data.csv")
    table("#timestamp [ns],filename", f"{T},{T}.png", name="mav0/cam0/data.csv")
    (tmp_path / "mav0/cam0/data").mkdir()
    (tmp_path / f"mav0/cam0/data/{T}.png").write_bytes(picture_file(np.full((1, 1), 7, np.uint8)))
    camera = "eye: {type: camera, roles: [horizon], source: mav0/cam0, intrinsics: {fx: 9, fy: 9, cx: 1, cy: 1}}"
    assert read(tmp_path, camera + ", imu: {type: imu, source: mav0/imu0}", "truth: mav0/state").samples == [
        ["imu", T, 1, 2, 3, 4, 5, 6],
        ["eye", T, 1, 1, 0, 8, 7],
        ["truth", T, 1, 2, 3, 0, 0, 0.6, 0.8],
    ]


def test_flow_attitude_and_commands(read, table):
    log = table("t,x,y,quality,roll,pitch,yaw,speed", f"1,3,-4,,{math.pi / 2},0,{math.pi / 2},", "2,,,90,,,,0.5")
    result = read(log, "f: {type: flow, counts_per_m: 1000}, a: {type: attitude}, c: {type: command}")
    assert (result.of("f"), result.of("c")) == ([[1000 * MS, 3, -4, None]], [[2000 * MS, 0.5]])
    assert result.of("a") == [pytest.approx([1000 * MS, 0.5, 0.5, 0.5, 0.5])]


def test_a_depth_cameras_png_keeps_its_sixteen_bits(read, tmp_path):
    (tmp_path / "depth").mkdir()
    (tmp_path / "depth/0.png").write_bytes(picture_file(np.array([[0x1234]], np.uint16)))
    camera = "{type: camera, roles: [%s], source: depth, fps: 1, intrinsics: {fx: 9, fy: 9, cx: 1, cy: 1}}"
    assert read(tmp_path, f"d: {camera % 'depth'}, h: {camera % 'horizon'}").of("d") == [[0, 1, 1, 1, 8, 0x34, 0x12]]
