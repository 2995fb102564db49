"""The tables and pictures of hydrogen and of fluids."""
from typing import Any, List

import numpy as np
from matplotlib.collections import PolyCollection

from fissura.folder import Frame
from fissura.plot.figures import new_figure

from .driven_cracks import CASE, CRACKS, SOLID, DrivenCrack
from .runs import CASES, TimedResults
from .study import Study


def errors(crack: DrivenCrack, run: TimedResults) -> List[str]:
    """Of the last step: the size and its error, and that of the width."""
    (size, width), (sizes, widths) = crack.solution(crack.end), crack.measured(run)
    return [f"{sizes[-1]:.2f}", f"{sizes[-1] / size - 1:+.1%}", f"{widths[-1] / width - 1:+.1%}"]


def draw_field(figure: Any, axes: Any, frame: Frame, values: np.ndarray, label: str) -> None:
    """With the broken cells in black."""
    cells = frame.points[frame.cells][:, :, :2]
    field = PolyCollection(cells, array=values, cmap="coolwarm", edgecolors="face", linewidths=0.2)
    axes.add_collection(field)
    axes.add_collection(PolyCollection(cells[frame.phase_field > 0.95], color="black", lw=0.3))
    axes.set_aspect(1)
    figure.colorbar(field, ax=axes, label=label)


def hydraulic_fractures(study: Study) -> None:
    runs = study.each(lambda name: study.cases.run(name, CASE, CRACKS[name].settings()), CRACKS)
    study.table(
        ["crack, and what rules", "l, m", "half-length or radius, m", "its error", "the width's"],
        [[name, CRACKS[name].length_scale, *errors(CRACKS[name], runs[name])] for name in runs],
    )
    figure, panels = study.panels(("time, s", "half-length or radius, m"), ("time, s", "width, mm"))
    times = np.linspace(1, 100)
    for name, run in runs.items():
        exact = np.transpose([CRACKS[name].solution(time) for time in times])
        for axes, ours, theirs, unit in zip(panels, CRACKS[name].measured(run), exact, (1, 1e3)):
            (line,) = axes.plot(run.load, unit * ours, ".", markersize=4, label=name)
            axes.plot(times, unit * theirs, color=line.get_color(), linewidth=1)
    panels[0].legend()
    study.save(figure, "hydraulic_fracture")


def joint_and_wall(study: Study) -> None:
    runs = study.each(study.cases.shipped, ("crack_meets_joint", "delayed_failure"))
    figure = new_figure(8, 3.4)
    axes = figure.add_subplot(xlim=(-5.5, 3.5), ylim=(-2, 2), xlabel="m")
    frame = runs["crack_meets_joint"].frame()
    draw_field(figure, axes, frame, frame["stress"][:, 1] / 1e6, "stress along y, MPa")
    study.save(figure, "crack_meets_joint")

    wall = CASES / "delayed_failure.prm"
    loaded = study.each(
        lambda stress: study.cases.run(f"wall {stress}", wall, {"Constants/stress": stress}),
        (380, 340, 260, 230, 160),
    )
    times = {stress: run.summary["failure_load"] for stress, run in loaded.items()}
    times[300] = runs["delayed_failure"].summary["failure_load"]
    study.table(
        ["stress, MPa", "fails after, s"],
        [[stress, f"{time:.1f}" if time else "it lasts"] for stress, time in sorted(times.items())],
    )
    figure, (left, right) = study.panels(("mm", ""), ("time to failure, s", "stress, MPa"))
    frame = runs["delayed_failure"].frame()
    draw_field(figure, left, frame, frame["hydrogen"], "hydrogen, ppm")
    left.set(xlim=(0, 2), ylim=(-1, 1))
    left.grid(False)
    failed = sorted(stress for stress, time in times.items() if time is not None)
    right.semilogx([times[stress] for stress in failed], failed, "o-")
    for stress in times.keys() - failed:
        right.plot(loaded[stress].load[-1], stress, ">", color="C0")
    study.save(figure, "delayed_failure")


def driven_cracks(study: Study) -> None:
    """On two cores: the seconds until the crack has grown so many times."""
    rows = []
    for name, crack, growth in (
        ("plane, toughness", CRACKS["plane, toughness"], 3),
        ("plane, viscosity", CRACKS["plane, viscosity"], 3),
        ("a quarter of the penny in 3D, toughness", SOLID, 2),
    ):
        run = study.cases.run(f"driven {name}", CASE, crack.settings(), threads=2)
        (grown, *_) = np.flatnonzero(crack.measured(run)[0] >= growth * crack.start)
        seconds = run.seconds - np.sum(run.steps["seconds"][grown + 1:])
        rows.append([name, growth, f"{seconds:.0f}", run.summary["cells"], *errors(crack, run)[1:]])
    study.table(["crack", "growth", "seconds", "cells", "error of its size", "of its width"], rows)


PARTS = (hydraulic_fractures, joint_and_wall)
