"""Writes bags with rosbags and mcap, which share no code with our readers."""

import io
import math
from dataclasses import dataclass
from functools import cache

import mcap.writer
import numpy as np
from PIL import Image
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

START_NS = 1_700_000_000_000_000_000
MS = 1_000_000
LATENCY_NS = 3 * MS
ROS1_FORMS = ["ros1", "ros1-bz2", "ros1-lz4"]
MCAP_FORMS = ["mcap", "mcap-zstd", "mcap-lz4", "mcap-unchunked", "mcap-ros1"]
ROS2_FORMS = ["sqlite", "sqlite-file", "sqlite-message", "ros2mcap", "ros2mcap-file", "ros2mcap-message"]
FORMS = ROS1_FORMS + MCAP_FORMS + ROS2_FORMS

OWN_TYPES = {
    "rover_msgs/msg/Motor": "string name\nint8 mode\nint64 ticks\n",
    "rover_msgs/msg/Board": "uint8 IDLE=0\nuint8 flag\nuint64 clock_us\nrover_msgs/Motor[] motors\nint16[3] spin\n",
}


@dataclass
class Message:
    topic: str
    type: str
    time_ns: int
    fields: dict


@cache
def typestore(is_ros1):
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    extra = {"tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms"} if is_ros1 else {}
    for name, text in (OWN_TYPES | extra).items():
        store.register(get_types_from_msg(text, name))
    return store


def build(store, node, given):
    """The value of a field from plain dicts and lists, with zeros for all that is not given."""
    kind, detail = node
    if kind == Nodetype.NAME:
        fields = store.fielddefs[detail][1]
        return store.types[detail](*(build(store, part, (given or {}).get(name.lower())) for name, part in fields))
    if kind == Nodetype.BASE:
        return given if given is not None else "" if detail[0] == "string" else 0
    item, length = detail
    items = given if given is not None else [0] * length if kind == Nodetype.ARRAY else []
    if item[0] == Nodetype.BASE and item[1][0] != "string":
        return np.frombuffer(items, np.uint8) if isinstance(items, bytes) else np.array(items, item[1][0])
    return [build(store, item, each) for each in items]


def serialize(message, is_ros1, **options):
    store = typestore(is_ros1)
    value = build(store, (Nodetype.NAME, message.type), message.fields)
    return bytes((store.serialize_ros1 if is_ros1 else store.serialize_cdr)(value, message.type, **options))


def write_with_rosbags(writer, messages, is_ros1):
    with writer:
        topics = {}
        for each in messages:
            if each.topic not in topics:
                topics[each.topic] = writer.add_connection(each.topic, each.type, typestore=typestore(is_ros1))
            writer.write(topics[each.topic], each.time_ns + LATENCY_NS, serialize(each, is_ros1))


def write_mcap(path, messages, variant="", chunk_size=4000, **options):
    is_ros1 = variant == "ros1"
    compression = mcap.writer.CompressionType[variant.upper() if variant in ("zstd", "lz4") else "NONE"]
    with open(path, "wb") as file:
        writer = mcap.writer.Writer(file, chunk_size, compression, use_chunking=variant != "unchunked")
        writer.start("ros1" if is_ros1 else "ros2")
        topics = {}
        for each in messages:
            if each.topic not in topics:
                text = typestore(is_ros1).generate_msgdef(each.type, ros_version=1 if is_ros1 else 2)[0]
                schema = writer.register_schema(each.type, "ros1msg" if is_ros1 else "ros2msg", text.encode())
                topics[each.topic] = writer.register_channel(each.topic, "ros1" if is_ros1 else "cdr", schema)
            data = each.fields if isinstance(each.fields, bytes) else serialize(each, is_ros1, **options)
            writer.add_message(topics[each.topic], each.time_ns + LATENCY_NS, data, each.time_ns)
        writer.finish()
    return path


def write_bag(folder, form, messages, name="drive"):
    """`form` is one of FORMS. Gives the bag's path."""
    storage, _, variant = form.partition("-")
    if storage == "mcap":
        return write_mcap(folder / f"{name}.mcap", messages, variant)
    if storage == "ros1":
        path = folder / f"{name}.bag"
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 20000
        if variant:
            writer.set_compression(writer.CompressionFormat[variant.upper()])
    else:
        path = folder / name
        plugin = rosbag2.StoragePlugin.SQLITE3 if storage == "sqlite" else rosbag2.StoragePlugin.MCAP
        writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
        if variant:
            writer.set_compression(rosbag2.CompressionMode[variant.upper()], rosbag2.CompressionFormat.ZSTD)
    write_with_rosbags(writer, messages, storage == "ros1")
    return path


def header(time_ns, frame=""):
    return {"stamp": {"sec": time_ns // 10**9, "nanosec": time_ns % 10**9}, "frame_id": frame}


def stamped(topic, type, time_ns, frame="", **fields):
    return Message(topic, type.replace("/", "/msg/"), time_ns, {"header": header(time_ns, frame), **fields})


def xyz(*values):
    return dict(zip("xyzw", values, strict=False))


def imu(time_ns, gyro=(0, 0, 0.25), accel=(0, 0, 9.81), topic="/imu", frame="imu_link", **more):
    return stamped(
        topic, "sensor_msgs/Imu", time_ns, frame, angular_velocity=xyz(*gyro), linear_acceleration=xyz(*accel), **more
    )


def joints(time_ns, names, position=(), velocity=()):
    return stamped("/joint_states", "sensor_msgs/JointState", time_ns, name=names, position=position, velocity=velocity)


def odometry(time_ns, vx, wz, vy=0, topic="/odom"):
    twist = {"twist": {"linear": xyz(vx, vy, 0), "angular": xyz(0, 0, wz)}}
    return stamped(topic, "nav_msgs/Odometry", time_ns, "odom", child_frame_id="base_link", twist=twist)


def image(time_ns, encoding, width, height, data, topic="/camera/image_raw", frame="camera_optical", **more):
    sizes = {"width": width, "height": height, "step": len(data) // height}
    return stamped(topic, "sensor_msgs/Image", time_ns, frame, encoding=encoding, data=data, **(sizes | more))


def picture_file(pixels, format="png"):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, format)
    return file.getvalue()


def transforms(time_ns, *links, topic="/tf_static"):
    """Each link is its parent, its child, a translation and a quaternion."""
    items = [
        {
            "header": header(time_ns, parent),
            "child_frame_id": child,
            "transform": {"translation": xyz(*t), "rotation": xyz(*q)},
        }
        for parent, child, t, q in links
    ]
    return Message(topic, "tf2_msgs/msg/TFMessage", time_ns, {"transforms": items})


WHEELS = ["wheel_right_joint", "wheel_left_joint"]
RADIUS_M, TRACK_M, SPEED_M_S, RATE_RAD_S = 0.05, 0.3, 0.5, 0.25


def circle(steps=100):
    """A differential robot on a circle, with a message of each kind every 20 ms."""
    messages = []
    for step in range(steps):
        time_ns, time_s = START_NS + 20 * MS * step, 0.02 * step
        rims_m = [(SPEED_M_S + side * RATE_RAD_S * TRACK_M / 2) * time_s for side in (1, -1)]
        yaw, radius_m = RATE_RAD_S * time_s, SPEED_M_S / RATE_RAD_S
        pose = {
            "position": xyz(radius_m * math.sin(yaw), radius_m * (1 - math.cos(yaw)), 0),
            "orientation": xyz(0, 0, math.sin(yaw / 2), math.cos(yaw / 2)),
        }
        messages += [
            imu(time_ns, accel=(0, SPEED_M_S * RATE_RAD_S, 9.81)),
            joints(time_ns, WHEELS, [rim_m / RADIUS_M for rim_m in rims_m]),
            odometry(time_ns, SPEED_M_S, RATE_RAD_S),
            stamped("/mocap/pose", "geometry_msgs/PoseStamped", time_ns, "world", pose=pose),
        ]
    return messages
