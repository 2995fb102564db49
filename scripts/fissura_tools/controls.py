"""Crack growth, injection and fatigue: the runs and their closed forms."""
import math
from typing import Any, Dict, Tuple

import numpy as np

from fissura.plot.growth import ParisLaw, Rates
from fissura.folder import Array, Results

from .cases import Cases
from .runs import CASES, ROOT, Settings, TimedResults

CONTROLS = ROOT / "tests" / "data" / "controls"
FLUID = CONTROLS / "fluid.prm"
TIRING_SQUARE = CONTROLS / "square.prm"
# Its elastic elongation at the peak, 0.01, is above the opening at which it has broken, 0.008.
SNAPPING_BAR: Settings = {
    "Material/Critical energy release rate": 0.012,
    "Loading/Control": "crack growth",
    "Loading/Steps": "0.05 to 0.95",
}
FORCES = (500, 1000, 2000)  # on prm/fatigue.prm
FLUID_IN_3D: Settings = {
    "Mesh/Box": "0, -8, 0 : 8, 8, 8",
    "Mesh/Cells": "2, 4, 2",
    "Initial cracks/Segments": "",
    "Initial cracks/Discs": "0, 1e-4, 0 : 0, 1, 0 : 1",
    "Initial cracks/Volume": "t / 4",
    "Boundary outside/Where": "x > 7.99 || z > 7.99 || abs(y) > 7.99",
    "Boundary outside/Displacement z": 0,
    "Boundary symmetry/Where": "z < 1e-9",
    "Boundary symmetry/Displacement z": 0,
    "Material/Length scale": 0.125,
}


def bar_elongation(stress: Array) -> Array:
    """Of that bar, past its peak."""
    return stress * 100 / 30000 + 2 * 0.012 / 3 * (1 - stress / 3)


def tada_panel() -> Tuple[Array, Array, Array]:
    """The half-crack, the force and the compliance of the half panel in prm/snap_back.prm."""
    modulus = 210000 / (1 - 0.3**2)
    a = np.linspace(0, 0.95, 9501)
    shape = np.pi * a / np.cos(np.pi * a / 2) * (1 - 0.025 * a**2 + 0.06 * a**4) ** 2  # (K / s)^2
    compliance = (6 + 2 * (np.cumsum(shape) - shape / 2) * a[1]) / modulus
    return a[1:], np.sqrt(modulus * 2.7 / shape[1:]), compliance[1:]


def against_tada(run: Results, lengths: Array) -> Tuple[Array, Array]:
    """Our force and Tada's, at the compliance that he gives for these half-cracks."""
    a, force, compliance = tada_panel()
    ours = run.steps["displacement_top_y"] / run.load
    wanted = np.interp(lengths, a, compliance)
    return np.interp(wanted, ours, run.load), np.interp(lengths, a, force)


def stable_growth(cases: Cases) -> Tuple[TimedResults, TimedResults]:
    """A wedged strip, under load control and under crack growth."""
    strip = CONTROLS / "wedged.prm"
    growth = {"Loading/Control": "crack growth", "Loading/Steps": "0.25 to 4"}
    return cases.run("wedged loaded", strip), cases.run("wedged grown", strip, growth)


def force_ratios(loaded: Results, grown: Results) -> Array:
    column = "reaction_top_y"
    return grown.steps[column] / np.interp(grown.load, loaded.load, loaded.steps[column])


def injection_pressure(volume: Array, is_penny: bool) -> Array:
    """Toughness-dominated, for the whole crack of fluid.prm: the least of opening and growing."""
    modulus, toughness = 1000 / (1 - 0.2**2), 0.01
    if not is_penny:
        growing = (2 * modulus * toughness**2 / (math.pi * volume)) ** (1 / 3)
        return np.minimum(modulus * volume / (2 * math.pi), growing)
    radius = (9 * modulus * volume**2 / (64 * math.pi * toughness)) ** (1 / 5)
    growing = np.sqrt(math.pi * modulus * toughness / (4 * radius))
    return np.minimum(3 * modulus * volume / 16, growing)


def injection(cases: Cases, shape: str, **resources: int) -> Tuple[TimedResults, Array]:
    """The run, and its pressure over the exact one."""
    penny = {"Loading/Steps": "0.005 to 0.04"}
    settings: Dict[str, Settings] = {
        "plane strain": {"Initial cracks/Volume": "t / 2", "Loading/Steps": "0.004 to 0.028"},
        "penny, axisymmetric": {**penny, "Model/Plane": "axisymmetric"},
        "penny, 3D": {**FLUID_IN_3D, "Loading/Steps": "0.01 to 0.04"},
    }
    run = cases.run(f"fluid {shape}", FLUID, settings[shape], **resources)
    return run, run.steps["crack_pressure"] / injection_pressure(run.load, "penny" in shape)


def life(run: Results) -> int:
    """The last cycle that the specimen has stood."""
    return int(run.steps["cycles"][-1])


def history_in_t(
    lowest: float, highest: float, cycles: int, steps: int, load: str = "Traction"
) -> Dict[str, Any]:
    """Makes square.prm a load history with so many steps a cycle."""
    mean, amplitude = (highest + lowest) / 2, (highest - lowest) / 2
    return {
        "Loading/Control": "load",
        "Loading/Cycle": "",
        f"Boundary top/{load} y": f"{mean} - {amplitude} * cos(2 * pi * t)",
        "Loading/Steps": f"{1 / steps} to {cycles}",
        "Solver/Step halvings": 0,
    }


def compact_tension(cases: Cases, force: int) -> TimedResults:
    cycle = {"Loading/Cycle": f"{force / 10} : {force}"}
    return cases.run(f"fatigue {force}", CASES / "fatigue.prm", cycle)


def off_line(rates: Rates, law: ParisLaw) -> float:
    """The geometric mean of da/dN over that of the law."""
    return float(np.exp(np.log(rates.per_cycle / law.rate(rates.stress_intensity_range)).mean()))
