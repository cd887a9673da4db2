"""long_bag.py FOLDER writes a simulated ROS 1 bag of 2 GB, on which to measure memory."""

import sys
from pathlib import Path

import bag_writing as bags
import numpy as np

WIDTH, HEIGHT, FOCAL_PX, HEIGHT_M, SHIFT_PX, FRAME_MS = 1280, 720, 1000, 0.3, 20, 30


def messages():
    cells = np.random.default_rng(1).integers(0, 256, (400, WIDTH // 8), np.uint8)
    ground = np.kron(cells, np.ones((8, 8), np.uint8))
    info = {"width": WIDTH, "height": HEIGHT, "k": [FOCAL_PX, 0, WIDTH / 2, 0, FOCAL_PX, HEIGHT / 2, 0, 0, 1]}
    down = (0.5**0.5, -(0.5**0.5), 0, 0)
    yield bags.transforms(bags.START_NS, ("base_link", "camera_optical", (0, 0, HEIGHT_M), down))
    for elapsed_ms in range(0, 800 * FRAME_MS, 5):
        time_ns = bags.START_NS + elapsed_ms * bags.MS
        yield bags.imu(time_ns, gyro=(0, 0, 0))
        if elapsed_ms % 100 == 0:
            yield bags.odometry(time_ns, SHIFT_PX * HEIGHT_M / FOCAL_PX / FRAME_MS * 1000, 0)
        if elapsed_ms % FRAME_MS == 0:
            rows = ground.take(np.arange(HEIGHT) - SHIFT_PX * elapsed_ms // FRAME_MS, axis=0, mode="wrap")
            yield bags.image(time_ns, "rgb8", WIDTH, HEIGHT, np.dstack([rows] * 3).tobytes())
            yield bags.stamped("/camera/camera_info", "sensor_msgs/CameraInfo", time_ns, **info)


print(bags.write_bag(Path(sys.argv[1]), "ros1", messages(), "long"))
