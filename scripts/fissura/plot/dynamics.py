"""What a run with inertia shows: its energies, and the speed of its crack."""
from typing import Any, List

import numpy as np

from ..folder import Array, Results

ENERGIES = {"elastic": "--", "kinetic": ":", "fracture": "-"}


def smoothed(values: Array) -> Array:
    """A tip advances by whole cells, so its speed scatters from row to row."""
    window = np.ones(min(5, len(values)))
    return np.convolve(values, window, "same") / np.convolve(np.ones_like(values), window, "same")


def draw_energies(axes: Any, run: Results, colour: str) -> None:
    for name, style in ENERGIES.items():
        axes.plot(run.load, run.steps[f"{name}_energy"], style, color=colour, label=name)
    axes.set(title="Energies", xlabel="t")
    axes.ticklabel_format(axis="x", scilimits=(-2, 4))


def draw_dynamics(panels: List[Any], runs: List[Results]) -> List[Any]:
    """Fills three panels, and returns each run's line in the first."""
    speed, energies, balance = panels
    lines = []
    for number, run in enumerate(runs):
        colour, steps = f"C{number}", run.steps
        if not len(run.load):
            lines += speed.plot([], [], color=colour)
            continue
        lines += speed.plot(run.load, smoothed(steps["crack_speed"]), color=colour)
        speed.plot(run.load, steps["crack_speed"], ".", color=colour, markersize=2)
        draw_energies(energies, run, colour)
        if number == 0:
            energies.legend()
        total = sum(steps[f"{name}_energy"] for name in ENERGIES)
        balance.plot(run.load, steps["external_work"], "--", run.load, total, color=colour)
    speed.set(title="Speed of the fastest tip", xlabel="t")
    balance.set(title="All energies, and the work (dashed)", xlabel="t")
    for axes in panels:
        axes.ticklabel_format(axis="x", scilimits=(-2, 4))
    return lines
