"""Dask: the workers, their GPUs, and the runs as they finish."""

import contextlib
import logging
import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

from distributed import Client, LocalCluster, as_completed, get_worker

from treadlight._batch.jobs import Job
from treadlight._batch.worker import Result, carry_out
from treadlight._core import Error

CONNECT_TIMEOUT_S = 15


def visible_gpus() -> list[str]:
    """As CUDA_VISIBLE_DEVICES takes them. A Jetson's one GPU has no such node, and needs no choosing."""
    named = os.environ.get("CUDA_VISIBLE_DEVICES")
    if named is None:
        return [str(index) for index, _ in enumerate(Path("/dev").glob("nvidia[0-9]*"))]
    return [gpu for gpu in map(str.strip, named.split(",")) if gpu and not gpu.startswith("-")]


def share_gpus(seen: dict[str, list[str]]) -> dict[str, str]:
    """Takes the GPUs that each worker sees, by its address. Gives each the least used one of its host."""
    taken: list[tuple[str | None, str]] = []
    given = {}
    for worker in sorted(filter(seen.get, seen), key=lambda address: (len(seen[address]), address)):
        host = urlsplit(worker).hostname
        users = [taken.count((host, gpu)) for gpu in seen[worker]]
        given[worker] = seen[worker][users.index(min(users))]
        taken.append((host, given[worker]))
    return given


def on_worker(job: Job, gpus: dict[str, str]) -> tuple[Result, bool]:
    return carry_out(job, gpus.get(get_worker().address, ""))


@contextlib.contextmanager
def connected(scheduler: str | None, workers: int) -> Iterator[Client]:
    with contextlib.ExitStack() as stack:
        cluster = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(Client(cluster, timeout=CONNECT_TIMEOUT_S))
        except (OSError, ValueError) as error:
            raise Error(f"--scheduler {scheduler}: {error}; give a running one, as in tcp://HOST:8786") from None
        yield client


def finished_runs(jobs: list[Job], scheduler: str | None, workers: int | None) -> Iterator[tuple[Job, Result, bool]]:
    """Dask gives the runs of a worker that dies to the others."""
    use_gpus = jobs[0].backend != "cpu"
    usual = (use_gpus and len(visible_gpus())) or len(os.sched_getaffinity(0))
    with connected(scheduler, min(workers or usual, len(jobs))) as client:
        gpus = share_gpus(client.run(visible_gpus, on_error="ignore")) if use_gpus else {}
        futures = {client.submit(on_worker, job, gpus, pure=False): job for job in jobs}
        for future in as_completed(futures):
            try:
                result, is_earlier = future.result()
            except Exception as error:  # whatever a worker met must not end the other runs
                result, is_earlier = Result(failure=f"{type(error).__name__}: {error}"), False
            yield futures[future], result, is_earlier
