"""treadlight-batch"""

import argparse
import sys
from pathlib import Path
from typing import get_args

from treadlight._arguments import Backend
from treadlight._batch.jobs import Job, logs_in, plan
from treadlight._batch.ranking import Run, headline_of, page_of, ranked, table_of
from treadlight._batch.worker import write_whole
from treadlight._core import Error


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "treadlight-batch",
        description="Runs many logs, or a sweep of settings, and ranks the runs. Run it again to resume.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("folder", metavar="FOLDER", nargs="?", type=Path, help="each folder, bag, table or video in it is a log")
    add("--log", action="append", type=Path, default=[], help="one log; may be repeated")
    add("--out", metavar="DIR", type=Path, required=True, help="the folder for the results")
    add("--rig", type=Path, help="default: each log's own rig.yaml, or else a guessed one")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="override a rig key; repeat a key to sweep it")
    add("--backend", choices=get_args(Backend), default="auto", help="where the picture work runs")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, help="local processes; default: one a GPU, or else a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="an existing Dask cluster that sees the same files")
    return parser.parse_args()


def jobs_of(arguments: argparse.Namespace) -> list[Job]:
    logs = arguments.log + (logs_in(arguments.folder, arguments.out) if arguments.folder else [])
    if not logs:
        raise Error("there is nothing to run; give a FOLDER of logs, or --log")
    if arguments.rig and not arguments.rig.is_file():
        raise Error(f"{arguments.rig}: is no file; give --rig a rig file")
    if arguments.workers is not None and arguments.workers < 1:
        raise Error(f"--workers cannot be {arguments.workers}; give 1 or more")
    return plan(logs, arguments.rig, arguments.set, arguments.backend, arguments.out)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def run_batch(arguments: argparse.Namespace) -> int:
    jobs = jobs_of(arguments)
    try:
        from treadlight._batch.cluster import finished_runs
    except ImportError as error:
        raise Error(f"{error}; install Dask with: pip install distributed") from None
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Error(f"{arguments.out}: {error.strerror}; choose another --out") from None

    runs: list[Run] = []
    for job, result, is_earlier in finished_runs(jobs, arguments.scheduler, arguments.workers):
        runs.append((job, result))
        outcome = f"failed: {result.failure}" if result.failure else "done before" if is_earlier else "done"
        print(printable(f"[{len(runs)}/{len(jobs)}] {' '.join([job.log.name, *job.swept])}: {outcome}"), flush=True)
    runs = ranked(runs)
    write_whole(arguments.out / "batch.csv", table_of(runs))
    write_whole(arguments.out / "batch.html", page_of(runs))
    print(printable(f"{headline_of(runs)}. The ranking is in {arguments.out / 'batch.html'}"))
    return 1 if any(result.failure for _, result in runs) else 0


def main() -> int:
    try:
        return run_batch(parse_arguments())
    except (Error, OSError) as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        return 2 if isinstance(error, Error) else 1
    except KeyboardInterrupt:
        print("error: interrupted; the same command goes on from here", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
