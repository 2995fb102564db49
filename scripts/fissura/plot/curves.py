"""Any column against any other, of runs and of measurements."""
from pathlib import Path
from typing import List, Optional

import numpy as np

from ..columns import Curve, face_like, pick
from ..folder import Results
from .figures import labels_of, literal, new_figure


def computed_curves(runs: List[Results], x: Optional[str], ys: List[str]) -> List[Curve]:
    return [
        Curve(label, *(pick(name, run.steps, run.folder) for name in (x or "load", y)))
        for run, label in zip(runs, labels_of(runs))
        for y in ys or [run.reaction_name]
    ]


def draw_columns(computed: List[Curve], measured: List[Curve], picture: Path) -> None:
    figure = new_figure(7.5, 5)
    axes = figure.add_subplot()
    for curve in computed if measured else []:
        face_like(curve.x, measured[0].x)
        face_like(curve.y, measured[0].y)
    y_labels = list(dict.fromkeys(curve.y.label for curve in computed))
    for curve in computed:
        label = curve.source + (f": {curve.y.label}" if len(y_labels) > 1 else "")
        axes.plot(curve.x.values, curve.y.values, ".-", markersize=3, label=" " + literal(label))
    for number, curve in enumerate(measured):
        known = ~np.isnan(curve.x.values + curve.y.values)
        axes.plot(
            curve.x.values[known],
            curve.y.values[known],
            color="0.35",
            linestyle=("--", ":", "-.")[number % 3],
            marker="os^"[number % 3] if known.sum() <= 60 else "",
            markersize=4,
            fillstyle="none",
            label=" " + literal(f"{curve.source}: {curve.y.label} against {curve.x.label}"),
        )
    axes.set(xlabel=literal(computed[0].x.label), ylabel=literal(", ".join(y_labels)))
    axes.grid(alpha=0.3)
    if len(computed + measured) > 1:
        axes.legend(fontsize="small")
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture)
