"""What a growing crack shows: compliance, energy release rate, and the rate of fatigue."""
from dataclasses import dataclass
from typing import Any, List, Optional, Sequence

import numpy as np
from matplotlib.ticker import LogLocator

from ..folder import Array, Results

# From step to step the rates scatter with the cells that the tip passes.
N_STRETCHES = 16


def size_name(run: Results) -> str:
    return "crack_length" if "crack_length" in run.steps else "crack_area"


@dataclass
class Rates:
    """Means over equal stretches of the crack's growth."""

    size: Array
    stress_intensity_range: Array
    per_cycle: Array


def fatigue_rates(run: Results) -> Rates:
    """Without the first stretch, in which the crack's tip is still forming."""
    size, cycles = run.steps[size_name(run)], run.steps["cycles"]
    squares = np.nan_to_num(run.steps["stress_intensity_range"]) ** 2
    if len(size) < 3 or size[-1] - size[0] <= 1e-6 * size[-1]:
        return Rates(*[np.zeros(0)] * 3)
    released = np.concatenate([[0], np.cumsum(squares[1:] * np.diff(size))])
    marks = np.linspace(size[0], size[-1], N_STRETCHES + 1)[1:]
    rows = np.unique(np.minimum(np.searchsorted(np.maximum.accumulate(size), marks), len(size) - 1))
    growth, energy = np.diff(size[rows]), np.diff(released[rows])
    # A stretch of one row is a jump of the crack, and no fatigue.
    kept = (growth > 0) & (energy > 0) & (np.diff(rows) > 1)
    return Rates(
        (size[rows[1:]] - growth / 2)[kept],
        np.sqrt(energy[kept] / growth[kept]),
        (growth / np.diff(cycles[rows]))[kept],
    )


@dataclass
class ParisLaw:
    """da/dN = coefficient times the range of K to the exponent, in the case's units."""

    coefficient: float
    exponent: float

    def rate(self, stress_intensity_range: Array) -> Array:
        return self.coefficient * stress_intensity_range**self.exponent


def fit_paris_law(rates: Sequence[Rates]) -> Optional[ParisLaw]:
    """By least squares in the logarithms. None if K hardly varies."""
    x = np.log(np.concatenate([part.stress_intensity_range for part in rates]))
    y = np.log(np.concatenate([part.per_cycle for part in rates]))
    if len(x) < 3 or np.ptp(x) < 0.05:
        return None
    exponent, intercept = np.polyfit(x, y, 1)
    return ParisLaw(float(np.exp(intercept)), float(exponent))


def draw_fatigue(panels: List[Any], runs: List[Results]) -> List[Any]:
    """Each of these two fills three panels, and returns each run's line in the first."""
    life, paris, stiffness = panels
    rates = [fatigue_rates(run) for run in runs]
    lines = []
    for number, (run, part) in enumerate(zip(runs, rates)):
        colour, size = f"C{number}", run.steps[size_name(run)]
        lines += life.plot(run.steps["cycles"], size, color=colour)
        paris.plot(part.stress_intensity_range, part.per_cycle, "o", color=colour, markersize=4)
        stiffness.plot(size, run.steps["compliance"], color=colour)
    name = size_name(runs[0])
    life.set(title="Fatigue", xlabel="cycles", ylabel=name)
    paris.set(title="Growth per cycle", xlabel="range of K", ylabel="da/dN")
    stiffness.set(title="Compliance", xlabel=name)
    if any(len(part.size) for part in rates):
        paris.set(xscale="log", yscale="log")
        paris.xaxis.set_minor_locator(LogLocator(subs=(2, 5)))
        paris.xaxis.set_minor_formatter("{x:g}")
        paris.xaxis.set_major_formatter("{x:g}")
    if law := fit_paris_law(rates):
        ends = np.sort(np.concatenate([part.stress_intensity_range for part in rates]))[[0, -1]]
        label = rf"Paris: {law.coefficient:.3g} $\Delta K^{{{law.exponent:.2f}}}$"
        paris.plot(ends, law.rate(ends), "k--", linewidth=1, label=label)
        paris.legend()
    return lines


def draw_growth(panels: List[Any], runs: List[Results]) -> List[Any]:
    curve, stiffness, release = panels
    lines = []
    for number, run in enumerate(runs):
        colour, size = f"C{number}", run.steps[size_name(run)]
        compliance = run.steps["compliance"]
        force = np.append(0, np.sqrt(2 * run.steps["elastic_energy"] / compliance))
        travel = np.append(0, compliance) * force
        lines += curve.plot(travel, force, ".-", color=colour, markersize=3)
        stiffness.plot(size, compliance, color=colour)
        release.plot(size, run.steps["energy_release_rate"], ".", color=colour, markersize=3)
    name = size_name(runs[0])
    curve.set(title="Load curve", xlabel="displacement", ylabel="force")
    stiffness.set(title="Compliance", xlabel=name, yscale="log")
    release.set(title="Energy release rate", xlabel=name)
    release.set_ylim(0, 1.1 * release.get_ylim()[1])
    return lines
