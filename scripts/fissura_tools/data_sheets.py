"""Cases that give only a data sheet, each with a load that is known from elsewhere."""
import math
from dataclasses import dataclass
from typing import Dict

from .cases import Cases
from .runs import ROOT, Settings, TimedResults
from .study import Study

SHEETS = ROOT / "tests" / "data" / "data_sheets"
TOUGHNESS = 32  # K of the strip and of the bar, which are 10 wide
STRENGTH = "Material/Tensile strength"
CONSTANTS = "Mesh/Constants"
PLANE = "Model/Plane"
SOLID: Settings = {
    "Mesh/Box": "0, 0, 0 : 10, 30, 10",
    "Mesh/Cells": "5, 10, 5",
    "Boundary back/Displacement z": 0,
}
HOLE: Settings = {"Mesh/Box": "", "Mesh/Cells": "", "Mesh/File": "hole.geo", PLANE: "stress"}


@dataclass
class Sheet:
    case: str
    settings: Settings
    known: float
    tolerance: float

    def run(self, cases: Cases, name: str, ranks: int = 1) -> TimedResults:
        folder = "".join(filter(str.isalnum, name))
        return cases.run(folder, SHEETS / f"{self.case}.prm", self.settings, ranks=ranks)


def strongest(run: TimedResults) -> float:
    """The failure load, or under a tool the force at it."""
    is_pressed = "Contact = roller" in (run.folder / "parameters.prm").read_text()
    return abs(run.peak[0]) if is_pressed else float(run.summary["failure_load"])


def strength_for(irwin_length: float) -> float:
    return TOUGHNESS / math.sqrt(irwin_length)


def edge_crack(depth: float = 3) -> float:
    """Griffith's stress, by Tada's formula for a strip in tension."""
    angle = math.pi * depth / 20
    polynomial = 0.752 + 0.202 * depth + 0.37 * (1 - math.sin(angle)) ** 3
    factor = math.sqrt(math.tan(angle) / angle) * polynomial / math.cos(angle)
    return TOUGHNESS / (factor * math.sqrt(math.pi * depth))


# A half-length or a radius of 2: Feddersen's formula, and Sneddon's for a bar of 5 radii.
CENTRE_CRACK = TOUGHNESS / math.sqrt(2 * math.pi / math.cos(math.pi / 10))
PENNY = TOUGHNESS / (2 * math.sqrt(2 / math.pi)) / 1.005


def slit(irwin_length: float, more: Settings) -> Sheet:
    return Sheet("strip", {STRENGTH: strength_for(irwin_length), **more}, edge_crack(), 0.03)


def bar(irwin_length: float, more: Settings) -> Sheet:
    strength = strength_for(irwin_length)
    return Sheet("bar", {STRENGTH: strength, **more}, strength, 0.02)


def cracked_bar(known: float, more: Settings) -> Sheet:
    return Sheet("bar", {STRENGTH: strength_for(0.006), **more}, known, 0.03)


def hole(radius_over_distance: float) -> Sheet:
    """The mean of Kirsch's stress over 2 / pi of Irwin's length is the strength: an estimate."""
    strength = strength_for(math.pi / 2 / radius_over_distance)
    x = radius_over_distance / (1 + radius_over_distance)
    known = strength * 2 * (1 - x) / (2 - x**2 - x**4)
    return Sheet("bar", {**HOLE, STRENGTH: strength}, known, 0.15)


def beam(depth: int, known: float) -> Sheet:
    """`known` is from an independent cohesive-crack computation with Cornelissen's softening."""
    settings = {
        CONSTANTS: f"depth = {depth}",
        "Boundary punch/Centre": f"0, {depth + 10}",
        "Boundary left/Centre": f"{-1.25 * depth}, -10",
        "Boundary right/Centre": f"{1.25 * depth}, -10",
    }
    return Sheet("beam", settings, known, 0.03)


def disc(release_rate: float) -> Sheet:
    settings = {"Material/Critical energy release rate": release_rate}
    return Sheet("disc", settings, math.pi * 50 * 25 * 4 / 2, 0.1)


ON_MIRROR: Settings = {"Mesh/Cells": "5, 15", "Boundary bottom/Where": "y < 1e-6 && x >= 2"}
SLAB: Settings = {
    "Boundary sides/Where": "z < 1e-6 || z > 0.499",
    "Boundary sides/Displacement z": 0,
    "Material/Length scale": 0.15,
}
QUICK: Dict[str, Sheet] = {
    "bar, Irwin length 300": bar(300, {}),
    "bar, 0.5, plane stress": bar(0.5, {PLANE: "stress"}),
    "bar, 0.006, axisymmetric": bar(0.006, {PLANE: "axisymmetric"}),
    "bar, 300, 3D": bar(300, SOLID),
    "bar, 0.006, 3D": bar(0.006, SOLID),
    "slit, Irwin length 0.1": slit(0.1, {}),
    "slit, 0.006, plane stress": slit(0.006, {PLANE: "stress"}),
    "slit, 0.006, quadrilaterals": slit(0.006, {CONSTANTS: "quads = 1"}),
    "crack on a plane of symmetry": cracked_bar(CENTRE_CRACK, ON_MIRROR),
    "penny crack, axisymmetric": cracked_bar(PENNY, {**ON_MIRROR, PLANE: "axisymmetric"}),
    **{f"hole, R / d = {ratio}": hole(ratio) for ratio in (1, 10, 100)},
    "concrete beam, 50 deep": beam(50, 1025),
    "concrete beam, 400 deep": beam(400, 4783),
    "Brazilian disc, Irwin length 1.25": disc(0.002),
}
SLOW: Dict[str, Sheet] = {
    "concrete beam, 100 deep": beam(100, 1755),
    "concrete beam, 200 deep": beam(200, 2932),
    "Brazilian disc, 25": disc(0.04),
    "Brazilian disc, 0.125": disc(0.0002),
    "hole, R / d = 0.1": hole(0.1),
    "slit, tetrahedra": slit(0.006, {**SLAB, CONSTANTS: "thickness = 0.5; opening = 0.5"}),
    "penny crack on a plane of symmetry, hexahedra": cracked_bar(
        PENNY, {**SOLID, "Boundary bottom/Where": "y < 1e-6 && x^2 + z^2 >= 4"}
    ),
    "penny crack as an initial one, hexahedra": cracked_bar(
        PENNY,
        {**SOLID, "Mesh/Cells": "5, 15, 5", "Initial cracks/Discs": "0, 15, 0 : 0, 1, 0 : 2"},
    ),
}


def data_sheets(study: Study) -> None:
    sheets = {**QUICK, **SLOW}
    names = sorted(sheets, key=str.lower)
    runs = study.each(lambda name: sheets[name].run(study.cases, name), names)
    study.table(
        ["", "known", "error", "cells", "seconds"],
        [
            [
                name,
                f"{sheets[name].known:.4g}",
                f"{strongest(run) / sheets[name].known - 1:+.1%}",
                run.summary["cells"],
                f"{run.seconds:.0f}",
            ]
            for name, run in runs.items()
        ],
    )
