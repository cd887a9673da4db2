"""What the node publishes. States already follow REP 103, so nothing is converted."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry

from treadlight._core import State

VERDICTS = {
    "ok": (DiagnosticStatus.OK, "ok"),
    "degraded": (DiagnosticStatus.WARN, "degraded: a sensor is silent or shut out"),
    "lost": (DiagnosticStatus.ERROR, "lost: nothing measures travel"),
}


def odometry_of(state: State, odom_frame: str, base_frame: str) -> Odometry:
    message = Odometry(child_frame_id=base_frame)
    message.header.frame_id = odom_frame
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(state.time_ns, 10**9)
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y, pose.position.z = state.position_m
    pose.orientation.x, pose.orientation.y, pose.orientation.z, pose.orientation.w = state.odom_from_body
    twist.linear.x, twist.linear.y, twist.linear.z = state.velocity_m_s
    twist.angular.x, twist.angular.y, twist.angular.z = state.rate_rad_s
    message.pose.covariance[:] = state.pose_covariance
    message.twist.covariance[:] = state.twist_covariance
    return message


def transform_of(odometry: Odometry) -> TransformStamped:
    message = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
    position, translation = odometry.pose.pose.position, message.transform.translation
    translation.x, translation.y, translation.z = position.x, position.y, position.z
    message.transform.rotation = odometry.pose.pose.orientation
    return message


def status_of(name: str, level: bytes, text: str, values: dict[str, Any]) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(level=level, name=name, message=text, hardware_id="treadlight", values=pairs)


def odometer_status(name: str, state: State | None) -> DiagnosticStatus:
    """`state` is the newest since the last report."""
    if state is None:
        return status_of(name, DiagnosticStatus.STALE, "no samples", {})
    return status_of(name, *VERDICTS[state.status], {"slip": f"{state.slip:.3f}"})


def sensor_status(name: str, counts: dict[str, Any], used_before: int, fault: str) -> DiagnosticStatus:
    values = {"used": counts["used"]}
    for kind in ("dropped", "noticed"):
        values |= {f"{kind}: {reason}": count for reason, count in counts[kind].items()}
    if fault:
        return status_of(name, DiagnosticStatus.ERROR, fault, values)
    if counts["used"] == used_before:
        return status_of(name, DiagnosticStatus.WARN, "no sample was used in the last second", values)
    return status_of(name, DiagnosticStatus.OK, "ok", values)
