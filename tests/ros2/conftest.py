import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_msgs.msg import Float32
from std_srvs.srv import Trigger

NODE = Path(__file__).resolve().parents[2] / "tools/ros2/odometry"
PATIENCE_S = 120


class Peer(Node):
    """The rest of the robot: it starts the node, feeds it, and keeps what it publishes."""

    def __init__(self, folder):
        super().__init__("peer")
        self.folder = folder
        self.process = None
        self.spinner = SingleThreadedExecutor()
        self.spinner.add_node(self)
        self.odometry, self.slips, self.reports = [], [], []
        self.heard = [
            self.create_subscription(Odometry, "/treadlight/odom", self.odometry.append, 1000),
            self.create_subscription(Float32, "/treadlight/slip", self.slips.append, 1000),
            self.create_subscription(DiagnosticArray, "/diagnostics", self.reports.append, 1000),
        ]

    def start(self, rig_text, *parameters):
        (self.folder / "rig.yaml").write_text(rig_text)
        words = [word for parameter in ("rig:=rig.yaml", "backend:=cpu", *parameters) for word in ("-p", parameter)]
        with (self.folder / "stderr").open("w") as stderr:
            command = [sys.executable, "-B", NODE, "--ros-args", *words]
            self.process = subprocess.Popen(command, cwd=self.folder, stderr=stderr)

    def printed(self):
        return (self.folder / "stderr").read_text()

    def until(self, condition, meanwhile=lambda: None):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert self.process.poll() is None and time.monotonic() < deadline, self.printed()
            meanwhile()
            self.spinner.spin_once(timeout_sec=0.02)

    def listen(self, seconds):
        end_s = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end_s)

    def connect(self, *publishers):
        self.until(lambda: all(publisher.get_subscription_count() for publisher in publishers))
        self.until(lambda: all(subscription.get_publisher_count() for subscription in self.heard))
        self.listen(1)  # the node learns of each match a little later

    def reset(self):
        client = self.create_client(Trigger, "/treadlight/reset")
        self.until(client.service_is_ready)
        self.listen(0.5)
        answer = client.call_async(Trigger.Request())
        self.until(answer.done)
        assert answer.result().success

    def statuses(self):
        return {status.name: status for status in self.reports[-1].status} if self.reports else {}

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        assert self.process.wait(PATIENCE_S) == 0, self.printed()


@pytest.fixture
def peer(tmp_path, monkeypatch):
    routed = {line.split()[0] for line in Path("/proc/net/route").read_text().splitlines()[1:]}
    assert routed <= {"lo"} and "lo" in dict(socket.if_nameindex()).values(), "run these through tests/ros2/isolated"
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    rclpy.init()
    peer = Peer(tmp_path)
    yield peer
    if peer.process:
        peer.process.kill()
        peer.process.wait()
    peer.destroy_node()
    rclpy.shutdown()
