from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from treadlight import _core
from treadlight._arguments import Backend, Overrides, PathLike, settings_of
from treadlight._core import State

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Numbers: TypeAlias = Sequence[float] | NDArray[Any]

PixelFormat = Literal["grey8", "grey16", "rgb8", "bgr8", "yuyv", "uyvy", "bayer8", "bayer16"]


class Odometer:
    """Samples in, states out.

    Each `push_` method takes a sensor's name in the rig, the stamp, and a reading in the sensor's own axes and
    the units that the rig names. It gives the state at the newest time so far, or None if the sample was dropped
    or held back. Bad sensor data is counted in `summary()` and never raises; misuse raises `Error`.
    """

    def __init__(
        self,
        rig: PathLike,
        *,
        overrides: Overrides | None = None,
        backend: Backend = "auto",
        learnt: PathLike | None = None,
    ) -> None:
        """`learnt` is an earlier run's summary.json, to start from."""
        self._core = _core.Odometer(os.fspath(rig), settings_of(overrides), backend, os.fspath(learnt or ""))

    def push_frame(
        self, sensor: str, time_ns: int, frame: NDArray[Any], *, format: PixelFormat | None = None, shift_bits: int = 8
    ) -> State | None:
        """Reads the array where it lies. `shift_bits` brings 16-bit values into 8: it is 2 for a 10-bit camera."""
        return self._core.push_frame(sensor, time_ns, frame, format, shift_bits)

    def push_imu(
        self, sensor: str, time_ns: int, gyro: Numbers | None = None, accel: Numbers | None = None
    ) -> State | None:
        return self._core.push_imu(sensor, time_ns, gyro, accel)

    def push_wheels(
        self, sensor: str, time_ns: int, values: Numbers, steering_rad: float | None = None
    ) -> State | None:
        """One value; or left, right; or front left, front right, rear left, rear right; or one for each omni wheel."""
        return self._core.push_wheels(sensor, time_ns, values, steering_rad)

    def push_odometry(
        self,
        sensor: str,
        time_ns: int,
        vx_m_s: float | None = None,
        vy_m_s: float | None = None,
        wz_rad_s: float | None = None,
    ) -> State | None:
        return self._core.push_odometry(sensor, time_ns, vx_m_s, vy_m_s, wz_rad_s)

    def push_flow(
        self, sensor: str, time_ns: int, x_counts: float, y_counts: float, quality: float | None = None
    ) -> State | None:
        return self._core.push_flow(sensor, time_ns, x_counts, y_counts, quality)

    def push_range(self, sensor: str, time_ns: int, range_m: float) -> State | None:
        return self._core.push_range(sensor, time_ns, range_m)

    def push_attitude(self, sensor: str, time_ns: int, world_from_sensor: Numbers) -> State | None:
        """A quaternion: x, y, z, w."""
        return self._core.push_attitude(sensor, time_ns, world_from_sensor)

    def push_command(self, sensor: str, time_ns: int, speed_m_s: float) -> State | None:
        return self._core.push_command(sensor, time_ns, speed_m_s)

    def summary(self) -> dict[str, Any]:
        """`backend`, `backend_note`, `sensors` and `learnt`, as in summary.json."""
        return self._core.summary()
