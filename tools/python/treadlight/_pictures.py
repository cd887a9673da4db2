"""Motion between two pictures. NumPy is imported late, since the `treadlight` command starts through here."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from treadlight import _core
from treadlight._arguments import Backend

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


class Flow(NamedTuple):
    """For each pixel of the first picture, its shift to the right and down, and a confidence from 0 to 1."""

    u_px: NDArray[np.float32]
    v_px: NDArray[np.float32]
    confidence: NDArray[np.float32]


class Tracks(NamedTuple):
    """A row for each point. Positions are (x, y). The score is the two windows' correlation, from -1 to 1."""

    start_px: NDArray[np.float32]
    end_px: NDArray[np.float32]
    found: NDArray[np.bool_]
    score: NDArray[np.float32]


def flow(
    first: NDArray[Any],
    second: NDArray[Any],
    *,
    preset: Literal["fast", "accurate"] = "fast",
    backend: Backend = "auto",
) -> Flow:
    """Dense Horn-Schunck flow between two pictures of one size."""
    return Flow(*_core.flow(first, second, preset, backend))


def track(
    first: NDArray[Any],
    second: NDArray[Any],
    points: ArrayLike | None = None,
    *,
    window_px: int = 16,
    levels: int = 3,
    backend: Backend = "auto",
) -> Tracks:
    """Follows points (x, y) into the second picture. Without `points`, it follows up to 300 corners."""
    import numpy as np

    starts = None
    if points is not None:
        starts = np.ascontiguousarray(points, np.float32)
        if starts.size and starts.shape[-1] != 2:
            raise _core.Error(f"points cannot have the shape {starts.shape}; give a row of x and y for each")
        starts = starts.reshape(-1, 2)
    rows = _core.track(first, second, starts, window_px, levels, backend)
    return Tracks(rows[:, :2].copy(), rows[:, 2:4].copy(), rows[:, 5] > 0, rows[:, 4].copy())
