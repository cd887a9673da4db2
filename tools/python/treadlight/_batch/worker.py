"""One run, on whichever machine it lands."""

import contextlib
import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from treadlight._batch.jobs import Job
from treadlight._core import Error, version
from treadlight._program import call, options_of

RESULT_FORMAT = 1


@dataclass
class Result:
    failure: str = ""
    note: str = ""  # why there are no errors against a truth
    ate_m: float | None = None
    end_m: float | None = None
    slip_pct: float | None = None
    lost_pct: float | None = None
    distance_m: float | None = None
    duration_s: float | None = None
    warnings: int | None = None
    backend: str = ""
    gpu: str = ""


def fingerprint(job: Job) -> str:
    """Changes with the program's version, the settings, the rig, and the size or time of any file of the log."""
    digest = hashlib.sha256(os.fsencode("\0".join([version, job.backend, *job.settings])))
    digest.update(job.rig.read_bytes() if job.rig else b"")
    for path in [job.log, *sorted(job.log.rglob("*"))]:
        if path.is_file() and not path.is_relative_to(job.out.parent.parent):
            status = path.stat()
            digest.update(os.fsencode(f"\0{path}\0{status.st_size}\0{status.st_mtime_ns}"))
    return digest.hexdigest()


def write_whole(path: Path, text: str) -> None:
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        part.write_text(text, encoding="utf-8", errors="replace", newline="")
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def earlier_result(job: Job, inputs: str) -> Result | None:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        kept = json.loads((job.out / "result.json").read_bytes())
        if kept["format"] == RESULT_FORMAT and kept["inputs"] == inputs and (job.out / "report.html").is_file():
            return Result(**kept["result"])
    return None


def measure(job: Job, gpu: str) -> Result:
    job.out.mkdir(parents=True, exist_ok=True)
    (job.out / "result.json").unlink(missing_ok=True)
    rig = job.rig or job.out / "rig.yaml"
    if job.rig is None:
        rig.unlink(missing_ok=True)
        call("init", options_of(out=rig), job.log)
    # The cluster has a worker for each core, unless it has one for each GPU.
    options = options_of(rig=rig, out=job.out, backend=job.backend, threads=2 if gpu else 1)
    environment = os.environ | ({"CUDA_VISIBLE_DEVICES": gpu} if gpu else {})
    call("run", options + [f"--set={setting}" for setting in job.settings], job.log, environment=environment)

    summary = json.loads((job.out / "summary.json").read_bytes())
    result = Result(
        slip_pct=100 * summary["slip_s"] / summary["duration_s"],
        lost_pct=100 * summary["lost_s"] / summary["duration_s"],
        distance_m=summary["distance_m"],
        duration_s=summary["duration_s"],
        warnings=len(summary["warnings"]),
        backend=summary["backend"],
        gpu=gpu,
    )
    try:
        done = call("eval", options_of(rig=rig, planar=True, json=True), job.out / "trajectory.tum", job.log)
        errors = json.loads(done.stdout)
        result.ate_m, result.end_m = errors["ate_m"]["rmse"], errors["end_m"]
        result.note = " ".join(done.stderr.split())
    except Error as error:
        result.note = "no truth" if ": has no truth;" in str(error) else str(error)
    return result


def carry_out(job: Job, gpu: str) -> tuple[Result, bool]:
    """Gives the result, and whether it was there already. A failure is not kept, so the next batch tries again."""
    try:
        inputs = fingerprint(job)
        if (earlier := earlier_result(job, inputs)) is not None:
            return earlier, True
        result = measure(job, gpu)
        kept = {"format": RESULT_FORMAT, "inputs": inputs, "result": asdict(result)}
        write_whole(job.out / "result.json", json.dumps(kept, indent=2) + "\n")
        return result, False
    except (Error, RuntimeError, OSError) as error:
        return Result(failure=str(error)), False
