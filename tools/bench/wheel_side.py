"""The jobs of opencv_side.cpp on the OpenCV that Python imports. wheel_side.cpp starts this and gives the orders.

The job comes first: a line "NAME THREADS PICTURES HEIGHT WIDTH NUMBERS", the pictures' bytes, and the numbers as
32-bit floats. Then each line is a count of calls to time, or 0 for the last result. An answer is a line with a
count, and that many 32-bit floats.
"""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import cv2
import numpy as np

Work = Callable[[], Any]
CORNERS = 300
CORNER_QUALITY = 0.01


def timed(work: Work, calls: int) -> tuple[float, Any]:
    start_s = time.perf_counter()
    for _ in range(calls):
        result = work()
    return time.perf_counter() - start_s, result


class Jobs:
    """Each method makes its buffers and returns the work."""

    def __init__(self, pictures: np.ndarray, given: np.ndarray) -> None:
        self.pictures = pictures
        self.first = pictures[0]
        self.given = given
        self.out = np.empty_like(self.first)
        self.spared: Work = (
            lambda: None
        )  # work that the job does here but not from C++, so that its time is not counted

    def grey(self) -> Work:
        colour = self.first.reshape(len(self.first), -1, 3)
        out = cv2.cvtColor(colour, cv2.COLOR_RGB2GRAY)
        return lambda: cv2.cvtColor(colour, cv2.COLOR_RGB2GRAY, out)

    def halve(self) -> Work:
        out = cv2.pyrDown(self.first)
        return lambda: cv2.pyrDown(self.first, out)

    def remap(self) -> Work:
        """Which form of map is fastest depends on the release."""
        both = self.given.reshape(*self.first.shape, 2)
        forms = [cv2.convertMaps(both, None, cv2.CV_16SC2), (both, None), cv2.split(both)]

        def with_maps(maps: Sequence[np.ndarray | None]) -> Work:
            return lambda: cv2.remap(self.first, *maps, cv2.INTER_LINEAR, self.out)

        return min(map(with_maps, forms), key=lambda work: min(timed(work, 1)[0] for _ in range(9)))

    def warp(self) -> Work:
        matrix, flags = self.given.reshape(3, 3), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return lambda: cv2.warpPerspective(self.first, matrix, self.first.shape[::-1], self.out, flags)

    def normalise(self) -> Work:
        mean, difference, size = (np.empty(self.first.shape, np.float32) for _ in range(3))

        def work() -> object:
            cv2.boxFilter(self.first, cv2.CV_32F, (9, 9), mean, borderType=cv2.BORDER_REPLICATE)
            cv2.subtract(self.first, mean, difference, dtype=cv2.CV_32F)
            np.abs(difference, out=size)
            cv2.boxFilter(size, cv2.CV_32F, (9, 9), mean, borderType=cv2.BORDER_REPLICATE)
            np.maximum(mean, 0.5, out=mean)
            cv2.divide(difference, mean, size)
            return cv2.addWeighted(size, 30, size, 0, 128, self.out, cv2.CV_8U)

        return work

    def corners(self) -> Work:
        return lambda: cv2.goodFeaturesToTrack(self.first, CORNERS, CORNER_QUALITY, float(self.given[0]))

    def patches(self) -> Work:
        pairs = [
            (self.pictures[1, y - 8 : y + 24, x - 8 : x + 24], self.first[y : y + 16, x : x + 16])
            for x, y in self.given.reshape(-1, 2).astype(int)
        ]
        scores = np.empty((17, 17), np.float32)
        match, best, kind = cv2.matchTemplate, cv2.minMaxLoc, cv2.TM_CCOEFF_NORMED
        return lambda: np.subtract([best(match(window, patch, kind, scores))[3] for window, patch in pairs], 8)

    def tracks(self) -> Work:
        """Python cannot hand a pyramid to the tracker, so the time to build the first one's is taken off."""
        points = self.given.reshape(-1, 1, 2)
        until = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03)
        self.spared = lambda: cv2.buildOpticalFlowPyramid(self.first, (16, 16), 2, withDerivatives=False)
        return lambda: cv2.calcOpticalFlowPyrLK(
            self.first, self.pictures[1], points, None, winSize=(16, 16), maxLevel=2, criteria=until
        )[0]

    def dense(self) -> Work:
        dis = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
        return lambda: dis.calc(self.first, self.pictures[1], None)

    def steps(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        for last, now in zip(self.pictures, self.pictures[1:], strict=False):
            corners = cv2.goodFeaturesToTrack(last, CORNERS, CORNER_QUALITY, 10)
            if corners is not None:
                yield corners, *cv2.calcOpticalFlowPyrLK(last, now, corners, None)[:2]

    def spare_second_pyramids(self) -> None:
        def build() -> None:
            for picture in self.pictures[2:]:
                cv2.buildOpticalFlowPyramid(picture, (21, 21), 3, withDerivatives=False)

        self.spared = build

    def follow(self) -> Work:
        self.spare_second_pyramids()
        count = len(self.pictures) - 1
        return lambda: sum(2 * np.count_nonzero(found) > len(found) for _, _, found in self.steps()) / count

    def essential(self) -> Work:
        self.spare_second_pyramids()
        focal_px, *centre_px = self.given.tolist()

        def work() -> object:
            traces = []
            for corners, tracked, _ in self.steps():
                essential = cv2.findEssentialMat(corners, tracked, focal=focal_px, pp=centre_px)[0]
                if essential is not None:
                    traces.append(max(turn.trace() for turn in cv2.decomposeEssentialMat(essential[:3])[:2]))
            return np.degrees(np.arccos(min(1, (np.median(traces) - 1) / 2)))

        return work


def main() -> None:
    orders, answers = sys.stdin.buffer, sys.stdout.buffer
    name, *figures = orders.readline().decode().split()
    threads, count, height, width, numbers = map(int, figures)
    pictures = np.frombuffer(orders.read(count * height * width), np.uint8).reshape(count, height, width)
    cv2.setNumThreads(threads)
    jobs = Jobs(pictures.copy(), np.frombuffer(orders.read(4 * numbers), np.float32).copy())
    work = getattr(jobs, name)()
    result = None
    for order in orders:
        answer = result
        if calls := int(order):
            answer, result = timed(work, calls)
            answer -= min(timed(jobs.spared, calls)[0] for _ in range(3))
        values = np.asarray(answer, np.float32).ravel()
        answers.write(f"{len(values)}\n".encode() + values.tobytes())
        answers.flush()


if __name__ == "__main__":
    main()
