from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Vector: TypeAlias = tuple[float, float, float]
_Floats: TypeAlias = NDArray[np.float32]
_Numbers: TypeAlias = Sequence[float] | NDArray[Any]

version: str

class Error(ValueError):
    """Misuse or unreadable input. The text names the place, the cause and the cure."""

class State:
    """The body in the odometry frame, which is the first body pose, levelled by gravity."""

    @property
    def time_ns(self) -> int: ...
    @property
    def position_m(self) -> _Vector: ...
    @property
    def odom_from_body(self) -> tuple[float, float, float, float]:
        """A quaternion: x, y, z, w."""

    @property
    def rpy_rad(self) -> _Vector: ...
    @property
    def velocity_m_s(self) -> _Vector:
        """In the body frame, as is `rate_rad_s`."""

    @property
    def rate_rad_s(self) -> _Vector: ...
    @property
    def pose_covariance(self) -> tuple[float, ...]:
        """6x6, row by row: position, then small rotations about the odometry frame's axes."""

    @property
    def twist_covariance(self) -> tuple[float, ...]: ...
    @property
    def slip(self) -> float:
        """0 while the wheels agree with the ground, up to 1 when they surely do not."""

    @property
    def status(self) -> Literal["ok", "degraded", "lost"]: ...

class Odometer:
    def __init__(self, rig: str, overrides: Sequence[str], backend: str, learnt: str, /) -> None: ...
    def push_frame(
        self, sensor: str, time_ns: int, frame: NDArray[Any], format: str | None, shift_bits: int
    ) -> State | None: ...
    def push_imu(self, sensor: str, time_ns: int, gyro: _Numbers | None, accel: _Numbers | None) -> State | None: ...
    def push_wheels(self, sensor: str, time_ns: int, values: _Numbers, steering_rad: float | None) -> State | None: ...
    def push_odometry(
        self, sensor: str, time_ns: int, vx_m_s: float | None, vy_m_s: float | None, wz_rad_s: float | None
    ) -> State | None: ...
    def push_flow(
        self, sensor: str, time_ns: int, x_counts: float, y_counts: float, quality: float | None
    ) -> State | None: ...
    def push_range(self, sensor: str, time_ns: int, range_m: float, /) -> State | None: ...
    def push_attitude(self, sensor: str, time_ns: int, world_from_sensor: _Numbers, /) -> State | None: ...
    def push_command(self, sensor: str, time_ns: int, speed_m_s: float, /) -> State | None: ...
    def open_topic(self, sensor: str, name: str, type: str, definition: str, /) -> None:
        """`definition` is in the language of .msg files, with the types that it uses after it, as in a bag."""

    def push_message(self, sensor: str, arrival_ns: int, cdr: bytes, /) -> State | None: ...
    def reset(self) -> None: ...
    def summary(self) -> dict[str, Any]: ...
    def sources(self) -> list[tuple[str, str, bool]]:
        """Each sensor's name, its `source`, and whether it is a camera."""

class Devices:
    """Runs on the rig's devices from now on, and writes the files of `treadlight live`. Use it from one thread."""

    def __init__(self, rig: str, overrides: Sequence[str], backend: str, learnt: str, out: str, /) -> None: ...
    def take(self) -> State | None:
        """The newest state, once. Raises what ended the run, if anything has."""

    def stop(self) -> None: ...
    def reset(self) -> None: ...

def flow(first: NDArray[Any], second: NDArray[Any], preset: str, backend: str) -> tuple[_Floats, _Floats, _Floats]: ...
def track(
    first: NDArray[Any], second: NDArray[Any], points: _Floats | None, window_px: int, levels: int, backend: str
) -> _Floats: ...
