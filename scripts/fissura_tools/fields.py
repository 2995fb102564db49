"""Strength, heat and dynamics: the runs, and what is read from them."""
import math
from typing import Any, Dict, Tuple

import numpy as np

from fissura.folder import Array, Frame, Results

from .cases import Cases
from .runs import CASES, ROOT, Settings, TimedResults

FIELDS = ROOT / "tests" / "data" / "fields"
QUENCHED = FIELDS / "quenched.prm"
WAVE_BAR = FIELDS / "bar.prm"
CIRCLES = CASES / "nine_circles"

# Sicsic, Marigo and Maurini's layer: by s / l, the phase field at the surface and the depth / l.
SICSIC = {0.25: (0.0949, 0.690), 0.5: (0.2560, 1.165), 1.0: (0.4906, 1.744)}
# Mandal, Nguyen and Wu (2020), by microseconds: the fracture energy, and the elastic one.
MANDAL = {
    "AT2": ({20: 0.0232, 40: 0.1167, 60: 0.2625, 80: 0.3885}, {10: 0.1146, 30: 0.1289}),
    "AT1": ({20: 0.0185, 40: 0.1149, 60: 0.2525, 80: 0.3401}, {10: 0.1179, 30: 0.1317}),
}


def surfing_toughness(cases: Cases, share: float, plane: str, ratio: int = 4) -> float:
    """J / Gc under the strength surface, with l at this share of its limit."""
    nu, strength = 0.22, math.sqrt(3 / 8 * share)
    kappa = 3 - 4 * nu if plane == "strain" else (3 - nu) / (1 + nu)
    factor = (1 + nu) / math.sqrt(1 - nu**2 if plane == "strain" else 1)
    angle = "atan2(y - 0.01, x + 8 - t)"
    radius = "sqrt((x + 8 - t)^2 + (y - 0.01)^2)"
    size = f"{factor} * sqrt({radius} / (2 * pi)) * ({kappa} - cos({angle}))"
    settings = {
        "Mesh/Adaptive cells per length scale": ratio,
        "Model/Irreversibility threshold": 0,
        "Model/Energy split": "strength surface",
        "Model/Plane": plane,
        "Material/Poisson ratio": nu,
        "Material/Tensile strength": strength,
        "Material/Compressive strength": 25 * strength,
        "Boundary outside/Displacement x": f"{size} * cos({angle} / 2)",
        "Boundary outside/Displacement y": f"{size} * sin({angle} / 2)",
        "Loading/Steps": "0.3 to 14",
        "Output/Fields every": 0,
    }
    run = cases.run(f"surface {share} {plane} {ratio}", CASES / "surfing.prm", settings)
    return float(run.steps["j_integral_x"][run.load > 8].mean())


def griffith_stress(a: float) -> float:
    """Of the glass strip with an edge crack, by Tada's formula."""
    angle = math.pi * a / 10
    shape = 0.752 + 2.02 * a / 5 + 0.37 * (1 - math.sin(angle)) ** 3
    shape *= math.sqrt(math.tan(angle) / angle) / math.cos(angle)
    return math.sqrt(70000 * 0.01 / (math.pi * a)) / shape


def slope_angle(x: Array, y: Array) -> float:
    """Of the line that some points lie along, from 0 to 90 degrees."""
    direction = np.linalg.eigh(np.cov(x, y))[1][:, 1]
    return math.degrees(math.atan2(abs(direction[1]), abs(direction[0])))


def broken_places(frame: Frame) -> Array:
    return frame.centres[frame.phase_field > 0.9]


def thermal_layer(cases: Cases, width: float) -> Tuple[float, float]:
    """The phase field at the surface and the layer's depth / l, when s is `width` times l."""
    time = (width * 0.0463 / 2) ** 2
    settings = {"Boundary bottom/Temperature": 20, "Loading/Steps": f"{time / 20} to {time}"}
    frame = cases.run(f"layer {width}", QUENCHED, {**settings, "Output/Fields every": 0}).frame()
    order = np.argsort(frame.centres[:, 1])
    depths, phi = frame.centres[order, 1], frame.phase_field[order]
    # The layer ends like a parabola.
    near = (phi > 2e-4) & (phi < 0.02 * phi[0] + 2e-3)
    return float(phi[0]), float(np.polyfit(np.sqrt(phi[near]), depths[near], 1)[1] / 0.0463)


def cracks_at_depth(frame: Frame, depth: float) -> Array:
    """Where the cracks of the quenched slab cross a depth."""
    places = broken_places(frame)
    x = np.sort(places[np.abs(5 - places[:, 1] - depth) < 0.02, 0])
    return x[np.diff(x, prepend=-1) > 0.1]


def branching(cases: Cases, density: str, **resources: int) -> TimedResults:
    model: Settings = {"Model/Crack density": density}
    return cases.run(f"branching {density}", CASES / "branching.prm", model, **resources)


def against_mandal(run: Results, density: str) -> Dict[str, Any]:
    """Our energies over theirs."""
    return {
        f"{name} at {time}": run.steps[f"{name}_energy"][time - 1] / energy
        for name, energies in zip(("fracture", "elastic"), MANDAL[density])
        for time, energy in energies.items()
    }


def kalthoff_angle(run: Results) -> float:
    """Of the first 30 mm of the crack."""
    x, y = broken_places(run.frame())[:, :2].T
    near = (np.hypot(x - 50, y - 25) < 30) & (y > 25)
    return slope_angle(x[near], y[near])
