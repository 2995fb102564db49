"""How far a measured curve lies from a computed one.

It is measured across the curve, and not upwards, with both axes scaled to the measurement. So a
sudden fall or a snap-back that comes a little early counts as a little.
"""
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Tuple

import numpy as np
import pandas as pd

from .columns import Column, face_like, find, measured_curves, pick
from .folder import Array
from .measured import Measured, read_measured
from .program import InputError
from .result import Result

# Longer curves are averaged down to so many points.
MOST_POINTS = 400


@dataclass
class Target:
    """A measured curve, and the columns of steps.csv that stand for it."""

    x: str
    y: str
    points: Array

    @property
    def last_share_of_peak(self) -> float:
        return float(abs(self.points[-1, 1]) / np.abs(self.points[:, 1]).max())

    def curve_of(self, result: Result) -> Array:
        table = {name: values.to_numpy() for name, values in result.steps.items()}
        columns = [pick(name, table, result.folder) for name in (self.x, self.y)]
        for column, measured in zip(columns, self.points.T):
            face_like(column, Column("", measured, ""))
        curve = np.column_stack([column.values for column in columns])
        # steps.csv has no row for the unloaded body.
        is_from_start = len(curve) > 0 and np.isfinite(curve[0]).all()
        return np.vstack([np.zeros((int(is_from_start), 2)), curve[np.isfinite(curve).all(axis=1)]])

    def distances(self, result: Result) -> Tuple[Array, Array]:
        """With a sign for the side. And which points lie beyond the run's end, and are measured
        from the straight line that carries it on."""
        scale = np.abs(self.points).max(axis=0)
        curve = self.curve_of(result) / scale
        curve = curve[np.r_[True, np.linalg.norm(np.diff(curve, axis=0), axis=1) > 1e-9]]
        if len(curve) < 2:
            raise ValueError(f"'{self.x}' and '{self.y}' of {result.folder} never change.")
        edges = np.diff(curve, axis=0)
        arms = self.points[:, None] / scale - curve[None, :-1]
        shares = (arms * edges).sum(axis=2) / (edges**2).sum(axis=1)
        most = np.r_[np.ones(len(edges) - 1), np.inf]
        gaps = np.linalg.norm(arms - np.clip(shares, 0, most)[..., None] * edges, axis=2)
        rows, nearest = np.arange(len(arms)), gaps.argmin(axis=1)
        arm, edge = arms[rows, nearest], edges[nearest]
        side = np.sign(edge[:, 0] * arm[:, 1] - edge[:, 1] * arm[:, 0])
        overshoot = (shares[:, -1] - 1) * np.linalg.norm(edges[-1])
        return side * gaps[rows, nearest], (nearest == len(edges) - 1) & (overshoot > 0.02)


def read_target(
    measured: Any, x: str, y: str, measured_x: Optional[str], measured_y: Optional[str]
) -> Target:
    """`measured` is a file, a DataFrame, or a dictionary of columns."""
    try:
        if isinstance(measured, (pd.DataFrame, dict)):
            numbers = pd.DataFrame(measured).select_dtypes("number")
            table = {str(name): values.to_numpy(float) for name, values in numbers.items()}
            source = Measured(Path("the measurement"), table, [])
        else:
            source = read_measured(Path(measured))
        if len(source.columns) < 2:
            raise ValueError(f"{source.path} has no two columns of numbers.")
        across, upwards = measured_x or find(x, source.columns), measured_y or find(
            y, source.columns
        )
        (curve,) = measured_curves(
            source, across, [upwards] if upwards else [], "measured_x= and measured_y="
        )
    except (OSError, ValueError) as error:
        raise InputError(str(error)) from None
    points = np.column_stack([curve.x.values, curve.y.values])
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < 3 or not np.abs(points).max(axis=0).all():
        raise InputError(f"{source.path} has under three points, or a column of zeros.")
    parts = np.array_split(points, min(len(points), MOST_POINTS))
    return Target(x, y, np.array([part.mean(axis=0) for part in parts]))
