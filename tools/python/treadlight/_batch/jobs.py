"""What is to be run."""

import hashlib
import itertools
import os
from dataclasses import dataclass
from pathlib import Path

from treadlight._core import Error

LOG_SUFFIXES = {".bag", ".mcap", ".db3", ".zstd", ".csv", ".tsv", ".mp4", ".mkv", ".avi", ".mov", ".webm"}


@dataclass(frozen=True)
class Job:
    """Paths are absolute, and mean the same on every worker."""

    log: Path
    rig: Path | None
    settings: tuple[str, ...]
    swept: tuple[str, ...]  # those of the settings that differ between runs
    backend: str
    out: Path


def logs_in(folder: Path, out: Path) -> list[Path]:
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise Error(f"{folder}: {error.strerror}; give a folder of logs, or one log with --log") from None
    logs = [
        entry
        for entry in entries
        if (entry.is_dir() or entry.suffix.lower() in LOG_SUFFIXES)
        and not entry.name.startswith(".")
        and not out.resolve().is_relative_to(entry.resolve())
    ]
    if not logs:
        raise Error(f"{folder}: holds no folder, bag, table or video; give a folder of logs, or one log with --log")
    return logs


def combinations(settings: list[str]) -> list[tuple[str, ...]]:
    """A key that is set several times takes each of its values in turn."""
    by_key: dict[str, list[str]] = {}
    for setting in dict.fromkeys(settings):
        key, equals, _ = setting.partition("=")
        if not key or not equals:
            raise Error(f'--set cannot be "{setting}"; give KEY=VALUE, as in drive.track_m=0.5')
        by_key.setdefault(key, []).append(setting)
    return list(itertools.product(*by_key.values()))


def plan(logs: list[Path], rig: Path | None, settings: list[str], backend: str, out: Path) -> list[Job]:
    every = combinations(settings)
    shared = set(settings).intersection(*every)
    jobs = []
    for log, chosen in itertools.product(dict.fromkeys(Path(os.path.abspath(log)) for log in logs), every):
        own_rig = rig or (log / "rig.yaml" if (log / "rig.yaml").is_file() else None)
        swept = tuple(setting for setting in chosen if setting not in shared)
        # The name does not depend on the other runs, so that a batch can grow and still resume.
        mark = hashlib.sha256(os.fsencode("\0".join([str(log), *sorted(chosen)]))).hexdigest()[:8]
        folder = out.absolute() / "runs" / f"{log.name[:60]}-{mark}"
        jobs.append(Job(log, own_rig and own_rig.absolute(), chosen, swept, backend, folder))
    return jobs
