"""Interfaces and thin layers, against beam theory and He and Hutchinson's criterion."""
import math
from typing import Any, Dict, Tuple

import numpy as np

from .cases import Cases
from .runs import ROOT, Settings, TimedResults
from .study import Study

FOLDER = ROOT / "tests" / "data" / "interfaces"
QUADRILATERALS: Settings = {"Mesh/Constants": "quads = 1"}
# The strips as a box, with an initial crack on the interface.
BOX: Settings = {
    "Mesh/File": "",
    "Mesh/Box": "0, -2 : 80, 2",
    "Mesh/Cells": "80, 4",
    "Interface glue/Where": "abs(y) < 1e-6",
    "Initial cracks/Segments": "0, 0 : 30, 0",
    "Boundary upper end/Where": "x < 1e-6 && y > 0.99",
    "Boundary lower end/Where": "x < 1e-6 && y < -0.99",
}
CANTILEVERS: Dict[str, Settings] = {
    "triangles": {},
    "quadrilaterals": QUADRILATERALS,
    "no strength, l = 1": {
        **QUADRILATERALS,
        "Interface glue/Tensile strength": "",
        "Material/Length scale": 1,
    },
    "an initial crack": BOX,
    "hexahedra": {
        **BOX,
        "Mesh/Box": "0, -2, 0 : 80, 2, 1",
        "Mesh/Cells": "80, 4, 1",
        "Model/Plane": "",
        "Material/Poisson ratio": 0,
        "Material/Length scale": 1,
        "Material/Breakable": "false",
        "Interface glue/Tensile strength": 25,
        "Initial cracks/Segments": "",
        "Initial cracks/Polygons": "0, 0, -1 : 30, 0, -1 : 30, 0, 2 : 0, 0, 2",
        "Boundary lower end/Displacement z": 0,
        "Boundary lower end/Rotation x": 0,
        "Boundary lower end/Rotation y": 0,
        "Loading/Steps": "0.6 to 1.2, 0.1 to 1.4",
    },
}


def cantilever_force(opening: Any, toughness: float, bending: float) -> Any:
    """While the crack grows, for a unit of width. `bending` is E h^3."""
    return np.sqrt(8 * (toughness * bending / 12) ** 1.5 / (bending * opening))


def cantilever_errors(cases: Cases, name: str, ranks: int = 1) -> Any:
    title = "cantilever " + name.split(",")[0]
    run = cases.run(title, FOLDER / "cantilever.prm", CANTILEVERS[name], ranks=ranks)
    grows = run.load > 1.15
    force = run.steps["reaction_upper end_y"][grows]
    return force / cantilever_force(run.load[grows], 0.1, 70000 * 8) - 1


def layer_errors(cases: Cases) -> Any:
    run = cases.run("layer", FOLDER / "layer.prm")
    grows = run.load > 0.379
    known = cantilever_force(run.load[grows], 0.3, 70000 / (1 - 0.33**2))
    return run.steps["reaction_up_y"][grows] / known - 1


def flexure_errors(cases: Cases, settings: Settings) -> Any:
    """Those of the force, once the crack has passed the middle of the span of 2 L = 80.

    With the ligament b, P = 4 sqrt(G E h^3) / (3 b), and the deflection is
    P (8 L^3 - 3 b^3) / (8 E h^3).
    """
    run = cases.run(f"flexure {len(settings)}", FOLDER / "flexure.prm", settings)
    ligaments = np.linspace(40, 10, 1000)
    forces = 4 * math.sqrt(0.4 * 70000 * 8) / (3 * ligaments)
    deflections = forces * (8 * 40**3 - 3 * ligaments**3) / (8 * 70000 * 8)
    grows = run.load > 1.5
    known = np.interp(run.load[grows], deflections, forces)
    return -run.steps["reaction_nose_y"][grows] / known - 1


def deflection_limit(degrees: float) -> float:
    return math.cos(math.radians(degrees / 2)) ** 4


def kink(cases: Cases, degrees: float, share_of_limit: float) -> Tuple[float, float]:
    """How far the crack has run along the interface, and how far beyond it."""
    toughness = 0.001 * min(1, share_of_limit * deflection_limit(degrees))
    run: TimedResults = cases.run(
        f"kink {degrees} {share_of_limit}",
        FOLDER / "kink.prm",
        {
            "Mesh/Constants": f"degrees = {degrees}",
            "Interface joint/Critical energy release rate": toughness,
        },
    )
    frame = run.frame()
    ahead = frame.centres[frame.phase_field > 0.9, 0].max()
    return run.steps["debonded_area_joint"][-1], ahead


def interfaces(study: Study) -> None:
    errors = study.each(lambda name: cantilever_errors(study.cases, name), CANTILEVERS)
    rows = {"double cantilever, " + name: values for name, values in errors.items()}
    rows["double cantilever, a layer of 4 l"] = layer_errors(study.cases)
    rows["end-notched flexure, triangles"] = flexure_errors(study.cases, {})
    rows["end-notched flexure, quadrilaterals"] = flexure_errors(study.cases, QUADRILATERALS)
    study.table(
        ["specimen", "least error", "largest error"],
        [[name, f"{values.min():+.1%}", f"{values.max():+.1%}"] for name, values in rows.items()],
    )
    kinks = [(degrees, share) for degrees in (60, 90) for share in (0.5, 2.0)]
    study.table(
        ["degrees", "toughness over the limit", "along the interface", "beyond it"],
        [
            [*key, f"{along:.2f}", f"{max(0.0, beyond):.2f}"]
            for key, (along, beyond) in study.each(lambda k: kink(study.cases, *k), kinks).items()
        ],
    )
