"""Specimens of a testing laboratory. Each function gives what was computed, and its closed form."""
import math
from typing import Dict, List, Optional, Tuple

import numpy as np

from fissura.folder import Array

from .cases import Cases
from .runs import CASES, ROOT, Settings, TimedResults
from .specimens import ADAPTIVE, SPECIMENS, constants

LABORATORY = ROOT / "tests" / "data" / "laboratory"
AXISYMMETRIC: Settings = {"Model/Plane": "axisymmetric"}
UNBREAKABLE: Settings = {"Material/Breakable": "false"}
HOLLOW_BODIES = ("tube, plane strain", "tube, axisymmetric", "sphere, axisymmetric", "sphere, 3D")
Pair = Tuple[float, float]


def last(run: TimedResults, column: str) -> float:
    return float(run.steps[column][-1])


def hollow_body(cases: Cases, kind: str) -> Pair:
    """The energy of Lame's tube or sphere, of radii 1 and 2, under a unit pressure in its bore."""
    young, poisson = 1000, 0.3
    tube = math.pi * (1 + poisson) * (1 - 2 * poisson + 4) / (3 * young)
    sphere = 2 * math.pi * (1 - 2 * poisson + 4 * (1 + poisson)) / (7 * young)
    ring: Settings = {
        **AXISYMMETRIC,
        "Mesh/File": "",
        "Mesh/Box": "1, 0 : 2, 1",
        "Mesh/Cells": "24, 2",
        "Boundary bore/Where": "x == 1",
        "Boundary sym_y/Where": "y * (1 - y) < 1e-9",
        "Boundary sym_x/Where": "y < 1e-9",
        "Boundary sym_x/Displacement x": "",
    }
    kinds: List[Tuple[str, Settings, float]] = [
        ("tube", {}, tube / 4),
        ("tube", ring, tube),
        ("tube", AXISYMMETRIC, sphere / 2),
        ("sphere", {}, sphere / 8),
    ]
    case, settings, exact = kinds[HOLLOW_BODIES.index(kind)]
    return last(cases.run(kind, LABORATORY / f"{case}.prm", settings), "elastic_energy"), exact


def shaft_torque(cases: Cases) -> Pair:
    run = cases.run("shaft", LABORATORY / "shaft.prm")
    return last(run, "moment_grip_z"), 400 * math.pi / 2 * 0.01 / 4


def contact_width(run: TimedResults, radius: float) -> float:
    """Half of it: midway between the last node that touches the tool, and the next."""
    frame = run.frame()
    on_top = (frame.points[:, 1] > -1e-9) & (frame.points[:, 0] > -1e-9)
    x, order = np.unique(frame.points[on_top, 0].astype(float), return_index=True)
    sunk = run.load[-1] + frame.point_data["displacement"][on_top, 1][order]
    gap = radius - np.sqrt(np.maximum(radius**2 - x**2, 0)) - sunk
    touching = np.flatnonzero(np.abs(gap) < 1e-6 * run.load[-1])[-1]
    return float((x[touching] + x[touching + 1]) / 2)


def hertz(cases: Cases) -> Dict[str, Pair]:
    radius, modulus = 10, 1000 / (1 - 0.3**2)
    roller = cases.run("hertz roller", LABORATORY / "hertz.prm")
    settings = {
        **AXISYMMETRIC,
        "Mesh/Box": "0, -64 : 64, 0",
        "Mesh/Cells": "8, 8",
        "Boundary tool/Contact": "ball",
    }
    ball = cases.run("hertz ball", LABORATORY / "hertz.prm", settings)
    depth = ball.load[-1]
    return {
        "roller, width at its force": (
            contact_width(roller, radius),
            math.sqrt(4 * abs(roller.reaction[-1]) * radius / (math.pi * modulus)),
        ),
        "ball, width": (contact_width(ball, radius), math.sqrt(radius * depth)),
        "ball, force": (-ball.reaction[-1], 4 / 3 * modulus * math.sqrt(radius * depth**3)),
    }


def compact_tension_factor(x: float) -> float:
    """K B sqrt(W) / P of ASTM E399, at x = a / W."""
    series = 0.886 + 4.64 * x - 13.32 * x**2 + 14.72 * x**3 - 5.6 * x**4
    return float((2 + x) * series / (1 - x) ** 1.5)


def compact_tension(cases: Cases, x: float, more: Optional[Settings] = None) -> Pair:
    """K from the J-integral, for a unit force."""
    settings = {
        **UNBREAKABLE,
        **constants(f"a = {50 * x}; size = 1"),
        "Material/Length scale": 0.1,
        "Initial cracks/Segments": "",
        "Loading/Steps": "0.1 to 0.1",
        **(more or {}),
    }
    run = cases.run(f"compact tension {x}", CASES / "compact_tension.prm", settings)
    intensity = math.sqrt(last(run, "j_integral_x") * 3000 / (1 - 0.35**2))
    return intensity / run.reaction[-1], compact_tension_factor(x) / (25 * math.sqrt(50))


def penny_stress(cases: Cases, length: float, is_solid: bool = False) -> Pair:
    """The stress at which a penny crack of radius 1 runs."""
    solid: Settings = {
        **constants("kind = 2"),
        "Model/Plane": "",
        "Mesh/File": "solids.geo",
        "Mesh/Box": "",
        "Mesh/Cells": "",
        "Material arrest/Where": "x^2 + z^2 > 1.5^2",
        "Boundary ligament/Where": "y < 1e-9 && x^2 + z^2 >= 1",
        "Boundary crack/Where": "y < 1e-9 && x^2 + z^2 <= 1",
        "Boundary cuts/Where": "x * z < 1e-9",
        "Boundary cuts/Displacement normal": 0,
    }
    settings: Settings = {"Material/Length scale": length, **(solid if is_solid else {})}
    run = cases.run(f"penny {length} {is_solid}", LABORATORY / "penny.prm", settings)
    # Half of the way to its stop lies well beyond the growth that is stable.
    area = run.steps["crack_area"]
    jump = int(np.argmax(area > (area[0] + area[-1]) / 2))
    stress = run.reaction[jump - 1] / (64 * math.pi) * (4 if is_solid else 1)
    return stress, math.sqrt(math.pi * 1000 / (1 - 0.3**2) * 0.01) / 2


def off_axis_stiffness(cases: Cases, degrees: float) -> Pair:
    """Young's modulus of a lamina along x, from a gauge."""
    along, across, shear, poisson = 140000, 10000, 5000, 0.3
    settings = {
        "Material/Elasticity": "orthotropic",
        "Material/Young modulus": along,
        "Material/Young modulus 2": across,
        "Material/Shear modulus 12": shear,
        "Material/Orientation": degrees,
    }
    run = cases.run(f"lamina {degrees}", LABORATORY / "plate.prm", settings)
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    compliance = c**4 / along + (1 / shear - 2 * poisson / along) * c**2 * s**2 + s**4 / across
    return 3 / last(run, "opening_length"), 1 / compliance


def directional_toughness(cases: Cases, degrees: float, kind: int = 0) -> Pair:
    """Of a crack that is held along y, in a material 1.5 times as tough across axis 2."""
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    toughness = math.sqrt(c**2 + 1.5**2 * s**2)
    settings: Settings = {
        **constants(f"kind = {kind}; h = 0.0625"),
        "Material/Toughness ratio 2": 1.5,
        "Material/Length scale": 0.5,
        "Material/Orientation": degrees,
        # The strip's long sides get the profile of an endless crack.
        "Boundary sides/Where": "y * (1 - y) < 1e-9",
        "Boundary sides/Phase field": f"exp(-x / {0.5 * toughness})",
    }
    run = cases.run(f"held crack {degrees} {kind}", SPECIMENS / "strip.prm", settings)
    return 2 * last(run, "fracture_energy"), toughness


def stable_growth(cases: Cases) -> TimedResults:
    """The compact tension test with a wider crack, which takes seconds."""
    settings = {"Material/Length scale": 1.2, "Loading/Steps": "0.05 to 0.2, 0.01 to 0.4"}
    return cases.run("stable growth", CASES / "compact_tension.prm", settings)


def work_and_energy(run: TimedResults) -> Tuple[Array, Array]:
    """The initial crack's energy is not the load's work."""
    spent = run.steps["fracture_energy"] - run.steps["fracture_energy"][0]
    return run.steps["external_work"], run.steps["elastic_energy"] + spent


def two_peaks(run: TimedResults) -> List[Pair]:
    """Of the pinned plate, with their loads: before its crack meets the hole, and after."""
    parts = (run.load < 1, run.load > 1)
    rows = [np.argmax(np.abs(run.reaction) * part) for part in parts if part.any()]
    return [(abs(run.reaction[row]), run.load[row]) for row in rows]


def pinned_plate(cases: Cases, name: str, more: Settings) -> TimedResults:
    return cases.run(f"pinned plate {name}", LABORATORY / "pinned_plate.prm", more)


def pinned_plate_by_griffith(cases: Cases) -> Pair:
    """The force and the displacement at which the elastic plate's notch has J = Gc."""
    settings = {
        **UNBREAKABLE,
        ADAPTIVE: 4,
        "Boundary contour/Where": "abs(y - 65) > 0.3 || x > 11 || x < 1e-9",
        "Boundary contour/J integral": "true",
        "Loading/Steps": "0.1 to 0.1",
    }
    run = pinned_plate(cases, "elastic", settings)
    scale = math.sqrt(2.28 / last(run, "j_integral_x"))
    return scale * abs(run.reaction[-1]), scale * 0.1
