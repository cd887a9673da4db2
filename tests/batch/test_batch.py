import csv
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from treadlight._batch.cluster import share_gpus

PYTHON = [sys.executable, "-B", "-m"]
RIG = """format: 1
drive: {type: differential, track_m: 0.4}
sensors: {wheels: {type: wheels, source: wheels.csv}}
"""


def write_log(log, true_m_s=None, seconds=10):
    """Wheels that say 1 m/s, straight ahead."""
    log.mkdir(parents=True)
    t = np.arange(50 * seconds + 1) / 50
    np.savetxt(log / "wheels.csv", np.c_[t, t, t], "%.3f", ",", header="t,left,right", comments="")
    (log / "rig.yaml").write_text(RIG + ("truth: {source: truth.tum}\n" if true_m_s else ""))
    if true_m_s:
        (log / "truth.tum").write_text("".join(f"{s} {true_m_s * s} 0 0 0 0 0 1\n" for s in t[::5]))


def batch(*arguments, status=0, **options):
    command = [*PYTHON, "treadlight._batch.command", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def table_of(out):
    with (out / "batch.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def wait_for(find):
    deadline = time.monotonic() + 120
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def test_a_folder_is_ranked_past_a_bad_log_and_resumed(tmp_path):
    logs, out = tmp_path / "logs", tmp_path / "logs/out"
    for name, true_m_s in {"a": 0.8, "b": 0.99, "=<i>&": 0.9, "blind": None, "bad": 1}.items():
        write_log(logs / name, true_m_s)
    good_wheels = (logs / "bad/wheels.csv").read_text()
    (logs / "bad/wheels.csv").write_text("")
    (logs / "notes.md").write_text("not a log")
    batch(logs, "--out", out, status=1)
    rows = table_of(out)
    assert [row["log"] for row in rows] == ["b", "'=<i>&", "a", "blind", "bad"]
    assert [float(row["end_m"]) for row in rows[:3]] == pytest.approx([0.1, 1, 2], abs=0.05)
    assert rows[3]["note"] == "no truth" and "wheels.csv" in rows[4]["failure"]
    page = (out / "batch.html").read_text()
    assert "=&lt;i&gt;&amp;" in page and "<i>" not in page and "4 of 5 runs are done, and 1 failed" in page

    (logs / "bad/wheels.csv").write_text(good_wheels)
    (logs / "a/rig.yaml").write_text(RIG)
    kept = out / rows[0]["folder"] / "trajectory.tum"
    written_ns = kept.stat().st_mtime_ns
    assert batch(logs, "--out", out).stdout.count("done before") == 3
    assert kept.stat().st_mtime_ns == written_ns
    assert [row["log"] for row in table_of(out)] == ["bad", "b", "'=<i>&", "a", "blind"]


def test_a_sweep_finds_the_true_radius_with_a_gpu_for_each_worker(tmp_path):
    write_log(tmp_path / "log", 0.2, seconds=300)
    settings = ["sensors.wheels.unit=rad", *(f"drive.wheel_radius_m={radius}" for radius in (0.1, 0.2, 0.25))]
    arguments = ["--log", "log", "--out", "out", *(f"--set={setting}" for setting in settings)]
    batch(*arguments, cwd=tmp_path, env=os.environ | {"CUDA_VISIBLE_DEVICES": "41,42"})
    rows = table_of(tmp_path / "out")
    assert [row["settings"] for row in rows] == [settings[2], settings[3], settings[1]]
    assert {row["gpu"] for row in rows} == {"41", "42"}


def test_a_log_without_a_rig_gets_a_guessed_one(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/imu.csv").write_text("t,gx,gy,gz\n" + "".join(f"{i / 100},0,0,0.1\n" for i in range(300)))
    batch(tmp_path / "logs", "--out", tmp_path / "out")
    assert float(table_of(tmp_path / "out")[0]["duration_s"]) == pytest.approx(3, abs=0.05)


def test_each_hosts_gpus_are_shared_out_among_its_workers():
    seen = {"tcp://a:1": ["0", "1"], "tcp://a:2": ["0"], "tcp://b:1": ["0", "1"], "tcp://c:1": []}
    assert share_gpus(seen) == {"tcp://a:1": "1", "tcp://a:2": "0", "tcp://b:1": "0"}


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [([], "--log"), (["nowhere"], "nowhere"), (["--log=x", "--set=a"], "KEY=VALUE"), (["--log=x", "--rig=r"], "--rig")],
)
def test_bad_arguments_get_one_line_and_leave_nothing(tmp_path, arguments, cure):
    (line,) = batch(*arguments, "--out=out", status=2, cwd=tmp_path).stderr.splitlines()
    assert cure in line and not list(tmp_path.iterdir())


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler's address, and its two workers' processes, all on loopback."""
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    contact = tmp_path / "scheduler.json"
    processes = []

    def start(module, *arguments):
        command = [*PYTHON, f"distributed.cli.{module}", *local, *arguments]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL, start_new_session=True))

    try:
        start("dask_scheduler", "--port=0", f"--scheduler-file={contact}")
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            start("dask_worker", address, "--nthreads=1", "--no-nanny")
        yield address, processes[1:]
    finally:
        for process in processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_the_runs_of_a_killed_worker_go_to_the_other(tmp_path, cluster):
    address, workers = cluster
    for index in range(6):
        write_log(tmp_path / f"logs/{index}", 1 + index / 100, seconds=600)

    def is_in_a_run(worker):
        parts = (tmp_path / "out").glob("runs/*/.odometry.csv.*.part")
        try:
            return any(os.getpgid(int(part.name.split(".")[-2])) == worker.pid for part in parts)
        except ProcessLookupError:
            return False

    command = [*PYTHON, "treadlight._batch.command", "logs", "--out=out", f"--scheduler={address}"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as running:
        try:
            victim = wait_for(lambda: next(filter(is_in_a_run, workers), None))
            os.killpg(victim.pid, signal.SIGKILL)
            assert running.wait(600) == 0
        finally:
            running.kill()
    rows = table_of(tmp_path / "out")
    assert [row["log"] for row in rows] == list("012345")
    assert [float(row["end_m"]) for row in rows] == pytest.approx([0, 6, 12, 18, 24, 30], abs=0.2)
