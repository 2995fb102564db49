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
FACES: Settings = {
    "Boundary faces/Where": "z < 1e-6 || z > 9.99",
    "Boundary faces/Displacement z": 0,
}


def meshed(constants: str) -> Settings:
    """The joint as a slit between two pieces."""
    return {
        "Mesh/File": "slit_joint.geo",
        "Mesh/Constants": constants,
        "Initial cracks/Segments": "",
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
SLIT_JOINTS: Dict[str, Tuple[Settings, float, float, float]] = {
    "slit, triangles": (meshed("finer = 1.7"), 60, 0.5, 50),
    "slit, quadrilaterals": (meshed("quads = 1; degrees = 45"), 45, 0.5, 50),
    "slit, tetrahedra": ({**meshed("thickness = 10; finer = 1.4"), **FACES}, 60, 0.5, 500),
    "slit, hexahedra": ({**meshed("thickness = 10; quads = 1"), **FACES}, 60, 0.5, 500),
}
ALL_JOINTS = {**JOINTS, **SLIT_JOINTS}
SLIT: Settings = {
    "Mesh/File": "slit.geo",
    **{"Mesh/Box": "", "Mesh/Cells": "", "Initial cracks/Segments": ""},
}


def joint(cases: Cases, name: str, ranks: int = 1) -> TimedResults:
    settings, degrees, friction, _ = ALL_JOINTS[name]
    given: Settings = {**joint_at(degrees), **settings, FRICTION: friction}
    return cases.run(name.replace(",", ""), FOLDER / "joint.prm", given, ranks=ranks)


def joint_errors(run: TimedResults, name: str) -> List[float]:
    """Those of the stress in the steps in which it slides."""
    _, degrees, friction, area = ALL_JOINTS[name]
    stress = -run.steps["reaction_top_y"][run.load > 0.025] / area
    return list(stress / sliding_stress(degrees, friction) - 1)


def inclined_crack_error(cases: Cases, settings: Settings) -> float:
    """That of the slip at its centre."""
    steps = cases.run(f"inclined crack {len(settings)}", FOLDER / "inclined.prm", settings).steps
    jump = [steps[f"probe_below_{axis}"][-1] - steps[f"probe_above_{axis}"][-1] for axis in "xy"]
    sine, cosine = math.sin(math.radians(20)), math.cos(math.radians(20))
    shear = 100 * sine * (cosine - math.tan(math.radians(30)) * sine)
    return float(np.dot(jump, [sine, cosine]) / (4 * shear * 1000 * (1 - 0.25**2) / 25000) - 1)


def wings(cases: Cases) -> Tuple[float, float, TimedResults]:
    """The load at which they have grown by l each, and their angle to the slit in degrees."""
    run = cases.run("wings", FOLDER / "wings.prm")
    start = float(np.interp(2 * 0.05, run.steps["crack_length"], run.load))
    frame = run.frame()
    along = np.array([1, 1]) / math.sqrt(2)
    arms = frame.centres[frame.phase_field > 0.9, :2] @ np.array([along, [-along[1], along[0]]]).T
    arms = np.sign(arms[:, :1]) * arms - [5, 0]
    # Beyond the damage at the slit's flanks, for both wings.
    wing = arms[arms[:, 1] > 0.05]
    return start, 90 - math.degrees(math.atan(np.polyfit(wing[:, 1], wing[:, 0], 1)[0])), run


def friction_cost(study: Study) -> None:
    """An iteration with friction, against one in the same case without."""
    cases: Dict[str, Tuple[str, Settings]] = {
        "joint, initial crack": ("joint.prm", {LENGTH: 1}),
        "inclined crack": ("inclined.prm", {"Loading/Steps": "20 to 100"}),
        "inclined slit": ("inclined.prm", {**SLIT, "Loading/Steps": "20 to 100"}),
    }
    rows = []
    for name, (case, settings) in cases.items():
        costs = []
        for coefficient in (0.5, 0):
            run = study.cases.run(
                f"cost {name.replace(',', '')} {coefficient}",
                FOLDER / case,
                {**settings, FRICTION: coefficient},
            )
            phases = run.summary["seconds_per_phase"]
            others = sum(phases[phase] for phase in ("setup", "refinement", "output"))
            costs.append((sum(phases.values()) - others) / run.summary["iterations"])
        rows.append([name, run.summary["cells"], f"{costs[0] / costs[1]:.2f}"])
    study.table(["case", "cells", "an iteration with friction / without"], rows)


def friction(study: Study) -> None:
    runs: Dict[str, TimedResults] = study.each(lambda name: joint(study.cases, name), ALL_JOINTS)
    rows = []
    for name, run in runs.items():
        _, degrees, coefficient, _ = ALL_JOINTS[name]
        errors = joint_errors(run, name)
        known = f"{sliding_stress(degrees, coefficient):.3f}"
        rows.append([name, degrees, coefficient, known, f"{errors[0]:+.1%}", f"{errors[-1]:+.1%}"])
    study.table(["cells", "degrees", "friction", "stress", "error at first", "at last"], rows)
    kinds: Dict[str, Settings] = {"an initial crack": {}, "a slit": SLIT}
    for name, settings in kinds.items():
        print(f"The slip of {name}: {inclined_crack_error(study.cases, settings):+.1%}")
    start, degrees, _ = wings(study.cases)
    print(f"Wings start at {start:.1f}, at {degrees:.1f} degrees.\n")
