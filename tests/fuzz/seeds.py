"""seeds.py FOLDER writes the fuzzer's first inputs, in a folder for each target."""

import struct
import sys
import tempfile
from pathlib import Path

import mcap.writer
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "bags"))
import bag_writing as bags  # noqa: E402

T = bags.START_NS
PIXELS = np.arange(48, dtype=np.uint8).reshape(6, 8)
URDF = """<robot><link name="w"><visual><geometry><cylinder radius="0.05"/></geometry></visual></link>
<joint name="wheel_left_joint"><parent link="base_link"/><child link="w"/><origin xyz="0 0.1 0"/></joint>
<joint name="wheel_right_joint"><parent link="w"/><child link="imu_link"/><axis xyz="0 1 0"/></joint></robot>"""
RIG = """format: 1
drive: {type: omni, wheel_radius_m: 0.1, wheels: [{name: a, x_m: 1, y_m: 0, heading_deg: 90}]}
sensors:
  eye: &eye
    type: camera
    roles: [ground, horizon]
    intrinsics: {fx: 9, fy: 9, cx: 1, cy: 1, distortion: [0, 0, 0, 0]}
    mount: {xyz_m: [0, 0, 1], rpy_deg: [0, 90, 0]}
  twin: *eye
  imu: {type: imu, columns: {gx: -a}, time_unit: ms, device: "iio:a"}
  chip: {type: flow, counts_per_m: 1000}
truth: poses.txt
"""


def picture_messages(time_ns):
    info = {"width": 8, "height": 6, "k": [9, 0, 4, 0, 9, 3, 0, 0, 1], "d": [0] * 5}
    png = bags.picture_file(PIXELS.astype(np.uint16))
    return [
        bags.image(time_ns, "mono8", 8, 6, PIXELS.tobytes()),
        bags.image(time_ns, "32FC1", 2, 6, PIXELS.tobytes(), topic="/depth"),
        bags.stamped("/camera/camera_info", "sensor_msgs/CameraInfo", time_ns, **info),
        bags.stamped("/rear/compressed", "sensor_msgs/CompressedImage", time_ns, format="png", data=png),
    ]


def whole_bags():
    description = bags.Message("/robot_description", "std_msgs/msg/String", T, {"data": URDF})
    tf = bags.transforms(T, ("base_link", "camera_optical", (0, 0, 1), (0, 0, 0, 1)))
    for form in [*bags.ROS1_FORMS, *bags.MCAP_FORMS, "sqlite", "sqlite-message", "ros2mcap-file"]:
        for messages in ([description, *bags.circle(3)], [tf, *picture_messages(T), *picture_messages(T + 1)]):
            with tempfile.TemporaryDirectory() as folder:
                bags.write_bag(Path(folder), form, messages)
                yield from (file.read_bytes() for file in Path(folder).rglob("drive.*"))


def recording():
    with tempfile.TemporaryFile() as file:
        writer = mcap.writer.Writer(file, use_chunking=False)
        writer.start()
        fields = b"uint16 sensor\nuint8 kind\nuint16 present\nint64 time_ns\nfloat64[] values"
        sensors = {
            f"treadlight.sensor.{i}": text for i, text in enumerate(["camera 0 eye", "imu 0.1 imu", "wheels 0 wheels"])
        }
        schema = writer.register_schema("treadlight_msgs/msg/Sample", "ros2msg", fields)
        samples = writer.register_channel("/treadlight/samples", "cdr", schema, sensors | {"treadlight.format": "1"})
        for kind in (2, 1, 0):
            writer.add_message(
                samples, T, b"\0\1\0\0" + struct.pack("<HBxHxxqI4x6d", kind, kind, 63, T, 6, 8, 6, 0, 8, 0, 0), T
            )
        writer.add_message(
            writer.register_channel("/eye", "cdr", 0), T, bags.serialize(picture_messages(T)[0], False), T
        )
        writer.finish()
        file.seek(0)
        return file.read()


def single_messages():
    board = bags.Message("/board", "rover_msgs/msg/Board", T, {"motors": [{"name": "a"}]})
    paths = {board.type: "motors.a.ticks", "sensor_msgs/msg/JointState": "position[wheel_left_joint]"}
    for message in [board, *bags.circle(1), *picture_messages(T)]:
        for is_ros1 in (False, True):
            definition = bags.typestore(is_ros1).generate_msgdef(message.type, ros_version=1 if is_ros1 else 2)[0]
            start = f"{'ros1' if is_ros1 else 'cdr'}\0{definition}\0{paths.get(message.type, 'header.stamp')}\0"
            yield start.encode() + bags.serialize(message, is_ros1)


SEEDS = {
    "bag": whole_bags(),
    "container": whole_bags(),
    "recording": [recording()],
    "message": single_messages(),
    "table": [
        "t,gx,gy,gz,left,right,x,y,yaw\n1,0,0,1,2,3,0,0,0\n1.1,0,0,1,3,4,1,1,1\n",
        'Title\r\n\r\n"Time [ms]";acc_x;acc_y;acc_z\r\n1;0;0;9,8\r\n2;0;0;9,8\r\n'.encode("utf-16"),
        "%time,field.header.stamp,field.name0,field.name1,field.position0,field.position1\n5,4,left,right,1,2\n6,5,left,right,2,3\n",
        "__time,/o/linear/x,/o/angular/z,/j/left/position\n1.5,1,2,\n2.5,1,2,3\n",
        "# t x y z qx qy qz qw\n1 0 0 0 0 0 0 1\n2 1 0 0 0 0 0 1\n",
    ],
    "picture": [*(bags.picture_file(PIXELS, format) for format in ("png", "jpeg", "ppm")), "P3 # c\n1 1 1023 1 2 3"],
    "rig": [RIG, RIG + "\0drive={type: free}", RIG + "\0sensors.eye.mount.xyz_m.2=0.5"],
    "calibration": [
        "image_width: 8\nimage_height: 6\ncamera_matrix: {data: [9, 0, 4, 0, 9, 3, 0, 0, 1]}\nD: [0, 0, 0, 0]\n",
        "%YAML:1.0\ncam0: {intrinsics: [9, 9, 4, 3], distortion_model: equi, distortion_coeffs: [1], T_cam_imu: [[1]]}",
        "model_type: KANNALA_BRANDT\nprojection_parameters: {mu: 9, mv: 9, u0: 4, v0: 3, k2: 0}\n",
        "<s><camera_matrix><data>9 0 4 0 9 3 0 0 1</data></camera_matrix><dist>0 0 0 0</dist></s>",
        "S_rect_00: 8 6\nP_rect_00: 9 0 4 0 0 9 3 0 0 0 1 0\n",
        "imu0: {gyroscope_noise_density: 1, gyroscope_random_walk: 1}",
    ],
    "edit": [RIG],
    "classifier": ["treadlight side classifier 1\n# tiles\n7 1 2 3\nend\n"],
    "registers": ["# start\n0x7F 00\nwait 10\n"],
    "lines": ["1.5,0,0,1,0,0,9.8\x002 3 4*31\x001;2\x005,0,0,0,1"],
    "urdf": [URDF],
    "number": ["-1,5e-3", "2024-01-31T13:04:32.25+01:00", "13:04:32"],
}

for target, seeds in SEEDS.items():
    folder = Path(sys.argv[1]) / target
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / str(number)).write_bytes(seed if isinstance(seed, bytes) else seed.encode())
