"""Specimens that set coarse starts and poor cells against fine, regular meshes."""
import math
from dataclasses import dataclass, field
from typing import Dict, Tuple

from .cases import Cases
from .runs import CASES, FINITE_ELEMENT, ROOT, Settings, TimedResults

ANSWERS = ROOT / "tests" / "data" / "answers"
SPECIMENS = ROOT / "tests" / "data" / "specimens"
ADAPTIVE = "Mesh/Adaptive cells per length scale"
AT1: Settings = {"Model/Crack density": "AT1"}
COHESIVE: Settings = {
    "Model/Crack density": "cohesive",
    "Model/Irreversibility": "bounds",
    "Material/Tensile strength": 8,
}


@dataclass
class Specimen:
    """`fine` makes a uniform mesh of the size that the coarse start ends with."""

    case: str
    fine: Settings
    both: Settings = field(default_factory=dict)

    def run(self, cases: Cases, name: str, is_fine: bool, ranks: int = 1) -> TimedResults:
        mesh = self.fine if is_fine else {ADAPTIVE: 4}
        return cases.run(
            f"{name} {'fine' if is_fine else 'coarse'}",
            SPECIMENS / f"{self.case}.prm",
            {**self.both, **mesh},
            ranks=ranks,
        )

    def pair(self, cases: Cases, name: str, ranks: int = 1) -> Tuple[TimedResults, TimedResults]:
        return self.run(cases, name, False, ranks), self.run(cases, name, True)


def refined(times: int) -> Settings:
    return {"Mesh/Global refinements": times}


def constants(text: str) -> Settings:
    return {"Mesh/Constants": text}


SLAB: Settings = {
    **AT1,
    **constants("thickness = 0.1"),
    "Material/Length scale": 0.1,
    "Boundary back/Where": "z < 1e-6",
    "Boundary back/Displacement z": 0,
}
SOLID_BLOCK: Settings = {
    "Mesh/Box": "0, 0, 0 : 0.5, 0.5, 0.5",
    "Mesh/Cells": "4, 4, 4",
    "Material/Length scale": 0.0625,
    "Boundary bottom/Displacement z": 0,
    "Boundary hook/Where": "x == 0.25 && y == 0.5 && z == 0.125",
    "Loading/Steps": "2e-4 to 8e-4, 2e-5 to 0.02",
}
COARSE_STARTS: Dict[str, Specimen] = {
    "end of a grip, AT2": Specimen("grip", refined(5)),
    "end of a grip, AT1": Specimen("grip", refined(5), AT1),
    "end of a grip, cohesive": Specimen("grip", refined(5), COHESIVE),
    "end of a grip, AT1, finite elements": Specimen("grip", refined(5), {**AT1, **FINITE_ELEMENT}),
    "point load, AT2": Specimen("point", refined(5)),
    "point load, AT1": Specimen("point", refined(5), AT1),
    "beam, AT1": Specimen("beam", refined(5), AT1),
    "beam, cohesive": Specimen("beam", refined(5), COHESIVE),
    "hole, triangles, AT2": Specimen("hole", constants("size = 0.009")),
    "hole, triangles, AT1": Specimen("hole", constants("size = 0.009"), AT1),
    "hole, triangles, cohesive": Specimen("hole", constants("size = 0.009"), COHESIVE),
    "hole, triangles, AT1, finite elements": Specimen(
        "hole", constants("size = 0.009"), {**AT1, **FINITE_ELEMENT}
    ),
    "hole, quadrilaterals, AT1": Specimen(
        "hole", constants("size = 0.008; squares = 1"), {**AT1, **constants("squares = 1")}
    ),
    "inclusion, triangles, AT1": Specimen(
        "inclusion", constants("size = 0.009; inclusion = 1"), AT1
    ),
    "inclusion, triangles, AT2, finite elements": Specimen(
        "inclusion", constants("size = 0.009; inclusion = 1"), FINITE_ELEMENT
    ),
    "crack on a symmetry plane, hexahedra, AT1": Specimen("corner_crack", refined(3), AT1),
    "crack on a symmetry plane, hexahedra, cohesive, finite elements": Specimen(
        "corner_crack", refined(3), {**COHESIVE, **FINITE_ELEMENT}
    ),
    "point load, hexahedra, AT2": Specimen("point", refined(3), SOLID_BLOCK),
    "hole, tetrahedra, AT1": Specimen("hole", constants("thickness = 0.1; size = 0.02"), SLAB),
}

UNIFORM_TRIANGLES: Settings = {
    "Mesh/File": CASES.parent / "meshes" / "notched_square_uniform.geo",
    "Mesh/Constants": "",
    "Model/Flux": "automatic",
    ADAPTIVE: 2,
}
BLOCK_FROM_COARSE: Settings = {**constants("h = 0.08"), ADAPTIVE: 2}
PAST_BLOCK_PEAK: Settings = {"Loading/Steps": "5e-4 to 4.5e-3, 1e-4 to 5.2e-3"}

# In the order of strip.geo.
CELL_KINDS = (
    "Gmsh's triangles",
    "right triangles, 3:1",
    "right triangles, 1:3",
    "alternating diagonals",
    "parallelograms, 30 degrees",
    "triangles and quadrilaterals",
    "Gmsh's quadrilaterals",
    "Gmsh's tetrahedra",
    "hexahedra on Gmsh's quadrilaterals",
)


def plane_crack(cases: Cases, kind: int, h: float, more: Settings, ranks: int = 1) -> float:
    """The energy of a plane crack, as a share of the exact one."""
    settings = {**constants(f"kind = {kind}; h = {h}"), **more}
    if kind == 4:  # its sides lean too, so they get the exact profile
        settings["Boundary crack/Where"] = 1
        settings["Boundary crack/Phase field"] = "cosh(4 - x) / cosh(4)"
    if kind >= 7:
        settings["Boundary end/Displacement z"] = 0
    name = f"strip {kind} {h} {more.get('Model/Flux', '')}"
    run = cases.run(name, SPECIMENS / "strip.prm", settings, ranks=ranks)
    return float(run.steps["fracture_energy"][0]) / (math.tanh(4) / 2)
