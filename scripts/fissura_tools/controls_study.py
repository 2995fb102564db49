"""The tables and figures of crack growth, injection and fatigue."""
from typing import Any, List

import numpy as np

from fissura.plot.figures import draw
from fissura.plot.growth import fatigue_rates, fit_paris_law
from fissura.folder import Array

from . import controls
from .runs import CASES, Settings
from .study import Study


def largest_error(ratios: Array) -> str:
    errors = ratios - 1
    return f"{errors[np.abs(errors).argmax()]:+.2%}"


def crack_growth(study: Study) -> None:
    bar = study.cases.run("snapping bar", CASES / "bar_cohesive.prm", controls.SNAPPING_BAR)
    panel = study.cases.shipped("snap_back")
    ours, tada = controls.against_tada(panel, [0.55, 0.6, 0.7, 0.8, 0.9])
    loaded, grown = controls.stable_growth(study.cases)
    ratios = {
        "cohesive bar: elongation": bar.load / controls.bar_elongation(bar.reaction),
        "centre-cracked panel: force": ours / tada,
        "wedged strip: force": controls.force_ratios(loaded, grown),
    }
    study.table(["", "largest error"], [[name, largest_error(r)] for name, r in ratios.items()])
    draw([panel], study.figures / "snap_back.png", False)


def injection(study: Study) -> None:
    shapes = ("plane strain", "penny, axisymmetric", "penny, 3D")
    runs = study.each(lambda shape: controls.injection(study.cases, shape), shapes)
    study.table(
        ["crack", "cells", "largest error of the pressure, from its peak on"],
        [
            [shape, run.summary["cells"], largest_error(ratio[run.reaction.argmax():])]
            for shape, (run, ratio) in runs.items()
        ],
    )
    draw([study.cases.shipped("injection")], study.figures / "injection.png", False)


def cycle_jumps(study: Study) -> None:
    def row(density: str) -> List[Any]:
        model: Settings = {"Model/Crack density": density, "Loading/Cycle": "0 : 45"}
        jumped = study.cases.run(f"jumps {density}", controls.TIRING_SQUARE, model)
        every = {**model, "Solver/Jump tolerance": 0}
        counted = study.cases.run(f"cycles {density}", controls.TIRING_SQUARE, every)
        return [density, controls.life(counted), controls.life(jumped), len(jumped.load)]

    rows = study.each(row, ("AT1", "AT2"))
    study.table(["", "life, cycle by cycle", "with jumps", "jumps"], rows.values())


def paris_law(study: Study) -> None:
    runs = study.each(lambda force: controls.compact_tension(study.cases, force), controls.FORCES)
    rates = {force: fatigue_rates(run) for force, run in runs.items()}
    if (law := fit_paris_law(list(rates.values()))) is None:
        raise RuntimeError("the cracks have not grown")
    study.table(
        ["highest force, N", "life", "jumps", "seconds", "mean da/dN over the fitted line"],
        [
            [
                force,
                controls.life(run),
                len(run.load),
                f"{run.seconds:.0f}",
                f"{controls.off_line(rates[force], law):.2f}",
            ]
            for force, run in runs.items()
        ],
    )
    print(f"Exponent: {law.exponent:.2f}\n")
    draw(list(runs.values()), study.figures / "fatigue.png", False)


PARTS = (crack_growth, injection, cycle_jumps, paris_law)
