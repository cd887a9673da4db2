"""Where the node's states come from: the rig's topics, or its devices."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.validate_topic_name import validate_topic_name

from treadlight import _core
from treadlight._core import Error, State
from treadlight._ros.definitions import definition_of, message_class
from treadlight._ros.messages import sensor_status

DISCOVERY_PERIOD_S = 0.2
# The sensor-data profile keeps 5 messages. That suits frames, but an IMU's would be lost behind one slow frame.
FRAME_DEPTH = 5
SAMPLE_DEPTH = 200


class Setup(NamedTuple):
    rig: str
    overrides: list[str]
    backend: str
    learnt: str


class TopicInput:
    """Takes messages undecoded, so that `columns` and all else mean what they do for a bag."""

    def __init__(self, node: Node, setup: Setup, on_state: Callable[[State], None]) -> None:
        self.node = node
        self.on_state = on_state
        self.odometer = _core.Odometer(*setup)
        self.waiting: dict[str, tuple[str, int]] = {}
        self.faults: dict[str, str] = {}
        self.used: dict[str, int] = {}
        for sensor, source, is_camera in self.odometer.sources():
            try:
                validate_topic_name(source)
            except InvalidTopicNameException:
                cure = "name its topic there, or set the parameter devices to true"
                raise Error(f'{setup.rig}: sensors.{sensor}.source is "{source}", which is no topic; {cure}') from None
            self.waiting[sensor] = (node.resolve_topic_name(source), FRAME_DEPTH if is_camera else SAMPLE_DEPTH)
        # A topic's type is known only once something publishes it, which may be before simulated time starts.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.discovery = node.create_timer(DISCOVERY_PERIOD_S, self.subscribe_to_new_topics, clock=steady)

    def subscribe_to_new_topics(self) -> None:
        types = dict(self.node.get_topic_names_and_types())
        for sensor, (topic, depth) in list(self.waiting.items()):
            if topic not in types:
                continue
            del self.waiting[sensor]
            type_name = types[topic][0]
            try:
                self.odometer.open_topic(sensor, topic, type_name, definition_of(type_name))
            except Error as error:
                self.note_fault(sensor, error)
                continue
            qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
            self.node.create_subscription(message_class(type_name), topic, partial(self.receive, sensor), qos, raw=True)
        if not self.waiting:
            self.discovery.cancel()

    def receive(self, sensor: str, cdr: bytes) -> None:
        try:
            state = self.odometer.push_message(sensor, self.node.get_clock().now().nanoseconds, cdr)
        except Error as error:
            self.note_fault(sensor, error)
            return
        self.faults.pop(sensor, None)
        if state is not None:
            self.on_state(state)

    def note_fault(self, sensor: str, error: Error) -> None:
        if sensor not in self.faults:
            self.node.get_logger().error(f"{error}; going on without sensors.{sensor}")
        self.faults[sensor] = str(error)

    def statuses(self) -> list[DiagnosticStatus]:
        faults = self.faults | {sensor: f"nothing publishes {topic}" for sensor, (topic, _) in self.waiting.items()}
        sensors = self.odometer.summary()["sensors"]
        used_before, self.used = self.used, {sensor: counts["used"] for sensor, counts in sensors.items()}
        return [
            sensor_status(f"{self.node.get_name()}: {name}", counts, used_before.get(name, 0), faults.get(name, ""))
            for name, counts in sensors.items()
        ]

    def reset(self) -> None:
        self.odometer.reset()

    def stop(self) -> None:
        self.discovery.cancel()


class DeviceInput:
    def __init__(self, node: Node, setup: Setup, on_state: Callable[[State], None], out: str, period_s: float) -> None:
        self.on_state = on_state
        self.devices = _core.Devices(*setup, out)
        node.create_timer(period_s, self.poll)

    def poll(self) -> None:
        if (state := self.devices.take()) is not None:
            self.on_state(state)

    def statuses(self) -> list[DiagnosticStatus]:
        return []

    def reset(self) -> None:
        self.devices.reset()

    def stop(self) -> None:
        self.devices.stop()
