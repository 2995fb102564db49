"""Experiments, predicted from their published constants. doc/validation.md has the sources."""
import math
from typing import Any, Dict, Sequence

from .runs import CASES, TimedResults
from .study import Study

EXPERIMENTS = CASES / "experiments"
# Measured loads in kN, at a few displacements in mm.
ECCENTRIC_OPENINGS = (0.005, 0.01, 0.015, 0.02, 0.03, 0.05, 0.08, 0.12)
ECCENTRIC_LOWEST = (2.04, 4.24, 4.69, 4.87, 4.23, 3.03, 1.81, 1.08)
ECCENTRIC_HIGHEST = (2.26, 4.32, 5.11, 5.38, 4.73, 3.69, 2.6, 1.89)
DOUBLE_NOTCH = (
    (0.0025, 0.0066, 0.0127, 0.0198, 0.0289, 0.05, 0.1),
    (9.9, 19.85, 17.1, 13, 7.7, 5.1, 2.8),
)
L_PANEL = ((0.1, 0.15, 0.208, 0.3, 0.4, 0.6, 1), (4.19, 6.05, 7.22, 5.27, 3.52, 1.91, 1.04))
# By the angle of the crack, in degrees.
HALF_DISC = {0: 2.38, 10: 2.53, 20: 2.45, 30: 3.03, 40: 3.73, 43: 3.63, 47: 4.13, 50: 4.23}
HALF_DISC_PATH = ((7.3, 4.6, 1.9, 0.8, 0.1, -0.3), (13.1, 17.3, 22.4, 27.9, 35.1, 43.5))


def half_disc(study: Study, degrees: int, more: Dict[str, Any]) -> TimedResults:
    angle = math.radians(degrees)
    crack = f"0, 0 : {15 * math.sin(angle):.4f}, {15 * math.cos(angle):.4f}"
    return study.cases.run(
        f"half disc {degrees} {len(more)}",
        EXPERIMENTS / "half_disc.prm",
        {"Initial cracks/Segments": crack, **more},
    )


def validation(study: Study) -> None:
    names = ("eccentric_notch", "double_notch", "l_panel")
    runs = study.each(lambda name: study.cases.run(name, EXPERIMENTS / f"{name}.prm"), names)
    discs = study.each(lambda degrees: half_disc(study, degrees, {}), HALF_DISC)
    predicted = [run.summary["failure_load"] / 1000 for run in discs.values()]

    figure, (beam, notches, panel) = study.panels(
        ("opening of the mouth, mm", "kN"), ("mean of the gauges, mm", "kN"), ("jack, mm", "kN")
    )
    beam.fill_between(ECCENTRIC_OPENINGS, ECCENTRIC_LOWEST, ECCENTRIC_HIGHEST, color="0.8")
    notches.plot(*DOUBLE_NOTCH, "o", color="0.4")
    panel.plot(*L_PANEL, "o", color="0.4")
    gauges = runs["double_notch"].steps
    ways: Sequence[Any] = (
        runs["eccentric_notch"].steps["opening_mouth"],
        (gauges["opening_left"] + gauges["opening_right"]) / 2,
        runs["l_panel"].load,
    )
    titles = ("Eccentric notch", "Double notch", "L-shaped panel")
    measured = ((4.89 + 5.41) / 2, 19.85, 7.22)
    rows = []
    for axes, title, run, way, peak in zip(
        (beam, notches, panel), titles, runs.values(), ways, measured
    ):
        loads = abs(run.reaction) / 1000
        axes.plot([0, *way], [0, *loads])
        axes.set_title(title)
        rows.append([title, f"{peak:.2f}", f"{loads.max():.2f}", f"{loads.max() / peak - 1:+.0%}"])
        rows[-1].append(f"{way[loads.argmax()]:.3g}")
    study.table(["", "measured peak, kN", "ours", "error", "ours at, mm"], rows)
    study.save(figure, "validation_concrete")

    study.table(
        ["degrees", *map(str, HALF_DISC)],
        [
            ["measured, kN", *HALF_DISC.values()],
            ["ours", *(f"{load:.2f}" for load in predicted)],
            ["error", *(f"{a / b - 1:+.0%}" for a, b in zip(predicted, HALF_DISC.values()))],
        ],
    )
    figure, (loads, path) = study.panels(("angle of the crack, degrees", "kN"), ("x, mm", "y, mm"))
    loads.plot(list(HALF_DISC), list(HALF_DISC.values()), "o", color="0.4")
    loads.plot(list(HALF_DISC), predicted)
    loads.set_ylim(bottom=0)
    frame = half_disc(study, 30, {"Loading/Stop at share of peak": 0.15}).frame()
    path.plot(*frame.centres[frame.phase_field > 0.9, :2].T, ".", markersize=1)
    path.plot(*HALF_DISC_PATH, "o", color="0.4")
    path.set(xlim=(-25, 25), ylim=(0, 50), aspect=1)
    study.save(figure, "validation_acrylic")
