"""What the tests and the studies measure on results."""
from typing import List, Sequence

import numpy as np

from fissura.folder import Array, Frame, Results

# Where the shear crack passes on triangles at l/h = 2, and its tip at 0.01344 mm.
SHEAR_CRACK = [(0.535, 0.4), (0.575, 0.3), (0.635, 0.2), (0.68, 0.14)]


def mean_distance(reaction: Array, reference: Array) -> float:
    """Between two curves at the same loads, as a share of the reference's peak."""
    return float(np.abs(reaction[: len(reference)] - reference).mean() / np.abs(reference).max())


def largest_distance(reaction: Array, reference: Array) -> float:
    return float(np.abs(reaction[: len(reference)] - reference).max() / np.abs(reference).max())


def cells_apart(frame: Frame, reference: Frame) -> int:
    """How many cells of one mesh differ in their phase field by over 0.1."""
    return int((np.abs(frame.phase_field - reference.phase_field) > 0.1).sum())


def failure_step(run: Results) -> int:
    """The step in which the load falls most."""
    return int(run.steps["step"][np.diff(np.abs(run.reaction)).argmin() + 1])


def bursts(run: Results) -> Array:
    """The loads of the steps in which the cracks grow by over 0.02."""
    return run.load[1:][np.diff(run.steps["crack_length"]) > 0.02]


def distances_to_crack(frame: Frame, points: Sequence[Sequence[float]]) -> List[float]:
    broken = frame.centres[frame.phase_field > 0.95][:, :2]
    return [float(np.linalg.norm(broken - point, axis=1).min()) for point in points]


def profile(frame: Frame, x: Array) -> Array:
    """The phase field of a strip one cell high."""
    nodes, first = np.unique(frame.points[:, 0], return_index=True)
    if "phase_field" in frame.point_data:
        return np.interp(x, nodes, frame.point_data["phase_field"][first])
    return frame.phase_field[frame.centres[:, 0].argsort()][np.searchsorted(nodes, x) - 1]


def stationary_crack_error(frame: Frame) -> float:
    """The L2 distance from exp(-|x|) on (-10, 10), by the midpoint rule on 200 parts of a cell."""
    n = 200 * len(frame.cells)
    x = 20 * (np.arange(n) + 0.5) / n - 10
    return float(np.sqrt(20 * np.mean((profile(frame, x) - np.exp(-np.abs(x))) ** 2)))


def external_work(run: Results) -> Array:
    """Of the one support that moves by t."""
    load, force = np.append(0, run.load), np.append(0, np.abs(run.reaction))
    return np.cumsum(np.diff(load) * (force[1:] + force[:-1]) / 2)
