"""Visual odometry for ground robots. See docs/python.md. Names that start with an underscore are internal."""

from treadlight._core import Error, State
from treadlight._core import version as __version__
from treadlight._odometer import Odometer
from treadlight._pictures import Flow, Tracks, flow, track
from treadlight._program import evaluate, run

__all__ = ["Error", "Flow", "Odometer", "State", "Tracks", "__version__", "evaluate", "flow", "run", "track"]
