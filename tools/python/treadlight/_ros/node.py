"""The node's parameters, topics and service."""

import os
from pathlib import Path
from typing import TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.exceptions import InvalidParameterTypeException
from rclpy.node import Node
from std_msgs.msg import Float32
from std_srvs.srv import Trigger

from treadlight._core import Error, State
from treadlight._ros.inputs import DeviceInput, Setup, TopicInput
from treadlight._ros.messages import odometer_status, odometry_of, transform_of

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

Value = TypeVar("Value")
PERIOD_S = 0.01
# Stamps jitter, and a sensor at just the rate of publishing should not lose every other state.
LEAST_STEP_NS = round(0.9e9 * PERIOD_S)
QUEUE_DEPTH = 100


class OdometryNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("treadlight")
        setup = Setup(
            self.parameter("rig", "", "The file that describes the robot"),
            [key for key in self.parameter("set", [""], "Overrides of rig keys, each KEY=VALUE") if key],
            self.parameter("backend", "auto", "Where the picture work runs: auto, cpu, cuda or opencv"),
            self.parameter("learnt", "", "An earlier summary.json, whose calibration is the starting point"),
        )
        if not setup.rig:
            raise Error("the parameter rig is not set; add --ros-args -p rig:=RIG")
        self.odom_frame = self.parameter("odom_frame", "odom", "The frame that poses are in")
        self.base_frame = self.parameter("base_frame", "base_link", "The body's frame")
        self.published_ns: int | None = None
        self.unreported: State | None = None
        self.odometry = self.create_publisher(Odometry, "~/odom", QUEUE_DEPTH)
        self.slip = self.create_publisher(Float32, "~/slip", QUEUE_DEPTH)
        self.diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", QUEUE_DEPTH)
        self.tf = None
        if self.parameter("publish_tf", True, "Whether to publish the transform between the two frames"):
            if TFMessage is None:
                self.get_logger().warning("tf2_msgs is not installed, so no transform is published")
            else:
                self.tf = self.create_publisher(TFMessage, "/tf", QUEUE_DEPTH)
        self.input = self.open_input(setup)
        self.create_service(Trigger, "~/reset", self.answer_reset)
        self.create_timer(1.0, self.report)
        # As when a bag or a simulation starts again.
        going_back = JumpThreshold(min_forward=None, min_backward=Duration(seconds=-1), on_clock_change=False)
        self.jump_handle = self.get_clock().create_jump_callback(going_back, post_callback=lambda _: self.reset())

    def parameter(self, name: str, default: Value, description: str) -> Value:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        try:
            value: Value = self.declare_parameter(name, default, descriptor).value
        except InvalidParameterTypeException:
            raise Error(f"the parameter {name} has the wrong type; give a value like {default!r}") from None
        return value

    def open_input(self, setup: Setup) -> TopicInput | DeviceInput:
        home = Path(os.environ.get("ROS_HOME") or Path.home() / ".ros")
        out = self.parameter("out", str(home / "treadlight"), "With devices, the folder for the run's files")
        if not self.parameter("devices", False, "Whether to read the rig's devices instead of its topics"):
            return TopicInput(self, setup, self.publish)
        if self.get_parameter("use_sim_time").value:
            raise Error("devices run on the system's clock; set devices or use_sim_time to false")
        return DeviceInput(self, setup, self.publish, out, PERIOD_S / 2)

    def publish(self, state: State) -> None:
        self.unreported = state
        if self.published_ns is not None and state.time_ns - self.published_ns < LEAST_STEP_NS:
            return
        if not 0 <= state.time_ns < 2**31 * 10**9:
            self.get_logger().error("stamps are beyond what ROS can hold; check the rig's time_unit", once=True)
            return
        self.published_ns = state.time_ns
        odometry = odometry_of(state, self.odom_frame, self.base_frame)
        self.odometry.publish(odometry)
        self.slip.publish(Float32(data=state.slip))
        if self.tf is not None:
            self.tf.publish(TFMessage(transforms=[transform_of(odometry)]))

    def report(self) -> None:
        report = DiagnosticArray(status=[odometer_status(self.get_name(), self.unreported), *self.input.statuses()])
        report.header.stamp = self.get_clock().now().to_msg()
        self.diagnostics.publish(report)
        self.unreported = None

    def reset(self) -> None:
        self.input.reset()
        self.published_ns = None

    def answer_reset(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self.reset()
        response.success = True
        response.message = "the pose is back at the origin; learnt calibration is kept"
        return response
