import bench_robot
import pytest


@pytest.fixture
def start(program, tmp_path):
    """Starts `treadlight live` on a rig's text."""
    runs = []

    def start(rig_text, *arguments, **options):
        (tmp_path / "rig.yaml").write_text(rig_text)
        runs.append(bench_robot.Live(program, tmp_path / "rig.yaml", tmp_path / "out", arguments, **options))
        return runs[-1]

    yield start
    for run in runs:
        run.process.kill()
        run.process.wait()


@pytest.fixture
def drive(start):
    """Starts the program, and then a robot on these ports, or on one UDP port. Gives both."""
    robots = []

    def drive(*arguments, ports=None, **options):
        imu, wheels = ports or [bench_robot.UdpPort()] * 2
        live = start(bench_robot.RIG.format(imu=imu.path, wheels=wheels.path), *arguments, **options)
        robots.append(bench_robot.Robot(imu, wheels))
        robots[-1].start()
        return live, robots[-1]

    yield drive
    for robot in robots:
        robot.stop()
