"""Cracks that are pressed shut, each with a closed form."""
import math
from typing import Dict, List, Tuple

import numpy as np

from .cases import Cases
from .runs import FINITE_ELEMENT, ROOT, Settings, TimedResults
from .study import Study

FOLDER = ROOT / "tests" / "data" / "friction"
FRICTION = "Material/Friction coefficient"
LENGTH = "Material/Length scale"
PEAK = "Initial cracks/Peak phase field"
SLAB: Settings = {
    "Initial cracks/Segments": "",
    "Initial cracks/Polygons": "-30, -51.96, -1 : 30, 51.96, -1 : 30, 51.96, 5 : -30, -51.96, 5",
    "Boundary faces/Where": "z < 1e-6 || z > 1.499",
    "Boundary faces/Displacement z": 0,
}
CUBES: Settings = {
    "Mesh/File": "",
    "Mesh/Box": "-25, -75, 0 : 25, 75, 1.5",
    "Mesh/Cells": "36, 108, 1",
    LENGTH: 2.2,
}


def joint_at(degrees: float) -> Settings:
    rise = 30 * math.tan(math.radians(degrees))
    return {"Initial cracks/Segments": f"-30, {-rise} : 30, {rise}"}


def sliding_stress(degrees: float, friction: float) -> float:
    """Jaeger's, for a side pressure of 1."""
    slope = math.tan(math.radians(degrees))
    return (1 + friction * slope) / (1 - friction / slope)


# The settings, the joint's angle, the friction, and the area of the block's top.
JOINTS: Dict[str, Tuple[Settings, float, float, float]] = {
    "triangles": ({}, 60, 0.5, 50),
    "triangles, cohesive": ({"Material/Tensile strength": 5, LENGTH: 1}, 45, 0.5, 50),
    "triangles, finite elements": ({**FINITE_ELEMENT, LENGTH: 4, PEAK: 1}, 45, 0.3, 50),
    "quadrilaterals": ({"Mesh/Constants": "quads = 1"}, 60, 0.5, 50),
    "quadrilaterals, no friction": ({"Mesh/Constants": "quads = 1"}, 50, 0, 50),
    "tetrahedra": ({**SLAB, "Mesh/Constants": "thickness = 1.5; size = 4"}, 60, 0.5, 75),
    "hexahedra": ({**SLAB, **CUBES}, 60, 0.5, 75),
}


def joint(cases: Cases, name: str, ranks: int = 1) -> TimedResults:
    settings, degrees, friction, _ = JOINTS[name]
    given: Settings = {**joint_at(degrees), **settings, FRICTION: friction}
    return cases.run(name.replace(",", ""), FOLDER / "joint.prm", given, ranks=ranks)


def joint_errors(run: TimedResults, name: str) -> List[float]:
    """Those of the stress in the steps in which it slides."""
    _, degrees, friction, area = JOINTS[name]
    stress = -run.steps["reaction_top_y"][run.load > 0.025] / area
    return list(stress / sliding_stress(degrees, friction) - 1)


def inclined_crack_error(cases: Cases) -> float:
    """That of the slip at its centre."""
    steps = cases.run("inclined crack", FOLDER / "inclined.prm", {}).steps
    jump = [steps[f"probe_below_{axis}"][-1] - steps[f"probe_above_{axis}"][-1] for axis in "xy"]
    sine, cosine = math.sin(math.radians(20)), math.cos(math.radians(20))
    shear = 100 * sine * (cosine - math.tan(math.radians(30)) * sine)
    return float(np.dot(jump, [sine, cosine]) / (4 * shear * 1000 * (1 - 0.25**2) / 25000) - 1)


def friction(study: Study) -> None:
    runs: Dict[str, TimedResults] = study.each(lambda name: joint(study.cases, name), JOINTS)
    rows = []
    for name, run in runs.items():
        _, degrees, coefficient, _ = JOINTS[name]
        errors = joint_errors(run, name)
        known = f"{sliding_stress(degrees, coefficient):.3f}"
        rows.append([name, degrees, coefficient, known, f"{errors[0]:+.1%}", f"{errors[-1]:+.1%}"])
    study.table(["cells", "degrees", "friction", "stress", "error at first", "at last"], rows)
    print(f"The inclined crack's slip: {inclined_crack_error(study.cases):+.1%}\n")
