"""Prints the seconds that fastscapelib takes for a step of routing and stream-power erosion."""

import sys
import time

import fastscapelib as fs
import numpy as np


def seconds_a_step(heights: np.ndarray, steps: int) -> float:
    grid = fs.RasterGrid(list(heights.shape), [1.0, 1.0], fs.NodeStatus.FIXED_VALUE)
    graph = fs.FlowGraph(grid, [fs.SingleFlowRouter(), fs.MSTSinkResolver()])
    eroder = fs.SPLEroder(graph, 0.5, 0.45, 1.0)
    area = np.empty_like(heights)
    started = time.perf_counter()
    for _ in range(steps):
        heights[1:-1, 1:-1] += 1.0
        graph.update_routes(heights)
        graph.accumulate(area, 1.0)
        heights -= eroder.erode(heights, area, 1.0)
    return (time.perf_counter() - started) / steps


if __name__ == "__main__":
    print(seconds_a_step(np.load(sys.argv[1]).astype(np.float64), int(sys.argv[2])))
