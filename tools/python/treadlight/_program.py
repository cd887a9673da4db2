"""The program, which the package carries. Whole logs go through it, so that they can be interrupted like any
command and leave this process's signals and memory alone."""

import json
import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from treadlight._arguments import Backend, Overrides, PathLike, settings_of
from treadlight._core import Error

PROGRAM = Path(__file__).parent / "bin" / "treadlight"
EXIT_BAD_INPUT = 2


def call(
    command: str, options: Sequence[str], *operands: PathLike, environment: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    """Raises Error for bad input, and RuntimeError for any other failure."""
    # A relative name that starts with a dash would be taken for an option.
    paths = [os.path.join(".", name) if os.fspath(name).startswith("-") else name for name in operands]
    words: list[PathLike] = [PROGRAM, command, *paths, *options]
    done = subprocess.run(words, capture_output=True, encoding="utf-8", errors="replace", env=environment)
    if done.returncode == 0:
        return done
    errors = [line.removeprefix("error: ") for line in done.stderr.splitlines() if line.startswith("error: ")]
    text = errors[-1] if errors else f"treadlight {command} ended with the status {done.returncode}"
    raise Error(text) if done.returncode == EXIT_BAD_INPUT else RuntimeError(text)


def options_of(**values: object) -> list[str]:
    """True is a flag, and False and None are left out."""
    return [
        f"--{name}" if value is True else f"--{name}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
        for name, value in values.items()
        if value is not None and value is not False
    ]


def run(
    log: PathLike,
    *,
    out: PathLike,
    rig: PathLike | None = None,
    overrides: Overrides | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    learnt: PathLike | None = None,
    kitti: bool = False,
    mcap: bool = False,
) -> dict[str, Any]:
    """Does what `treadlight run` does, without printing. Gives summary.json, which holds any warnings."""
    options = options_of(out=out, rig=rig, backend=backend, threads=threads, learnt=learnt, kitti=kitti, mcap=mcap)
    call("run", options + [f"--set={setting}" for setting in settings_of(overrides)], log)
    summary: dict[str, Any] = json.loads(Path(out, "summary.json").read_bytes())
    return summary


def evaluate(
    estimate: PathLike,
    truth: PathLike,
    *,
    rig: PathLike | None = None,
    topic: str | None = None,
    align: Literal["rigid", "start", "none"] = "rigid",
    planar: bool = False,
    lengths_m: Sequence[float] = (),
) -> dict[str, Any]:
    """Gives what `treadlight eval --json` prints. Its warnings become Python's."""
    options = options_of(rig=rig, topic=topic, align=align, planar=planar, json=True)
    done = call("eval", options + [f"--length={length_m}" for length_m in lengths_m], estimate, truth)
    for line in done.stderr.splitlines():
        warnings.warn(line.removeprefix("warning: "), stacklevel=2)
    figures: dict[str, Any] = json.loads(done.stdout)
    return figures


def main() -> None:
    # Python ignores these two, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(PROGRAM, ["treadlight", *sys.argv[1:]])
