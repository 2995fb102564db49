"""The runs that both the tests and the studies make."""
import math
from pathlib import Path
from typing import Any, Dict, Optional, Tuple

from .runs import CASES, FINITE_ELEMENT, REFERENCE, Settings, TimedResults, run

FINITE_VOLUME = "finite volume"
SCHEMES: Dict[str, Settings] = {FINITE_VOLUME: {}, "finite element": FINITE_ELEMENT}
PAPER_SHEAR_STEPS = {"Loading/Steps": "1e-4 to 0.0092, 1e-5 to 0.01344"}
SQUARES: Settings = {"Mesh/File": CASES.parent / "meshes" / "notched_grid.geo"}


def cracked_box(dim: int, grid: Tuple[int, int]) -> Settings:
    """Makes tension.prm a square with an edge crack, or a cube with a penny-shaped one.

    It is pulled for one step. `grid` has the cells along a side and their refinements; l/h is 4.
    """
    cells, refinements = grid
    crack: Dict[str, Any] = (
        {"Initial cracks/Segments": "0, 0.5 : 0.5, 0.5"}
        if dim == 2
        else {
            "Initial cracks/Discs": "0.5, 0.5, 0.5 : 0, 1, 0 : 0.25",
            "Boundary bottom/Displacement z": 0,
        }
    )
    return {
        "Mesh/File": "",
        "Mesh/Constants": "",
        "Mesh/Box": "0, 0 : 1, 1" if dim == 2 else "0, 0, 0 : 1, 1, 1",
        "Mesh/Cells": ", ".join([str(cells)] * dim),
        "Mesh/Global refinements": refinements,
        "Material/Length scale": 4 / (cells * 2**refinements),
        "Loading/Steps": "1e-4 to 1e-4",
        "Output/Fields every": 0,
        **crack,
    }


class Cases:
    """Runs named variants of the shipped cases into one folder."""

    def __init__(self, folder: Path, reuse: bool = False) -> None:
        self.folder = folder
        self.reuse = reuse

    def run(
        self, name: str, case: Path, settings: Optional[Settings] = None, **resources: Any
    ) -> TimedResults:
        folder = self.folder / name.replace(" ", "-")
        return run(case, folder, settings, reuse=self.reuse, program=None, **resources)

    def shipped(self, name: str, **resources: int) -> TimedResults:
        suffix = "".join(f" {count} {kind}" for kind, count in resources.items())
        return self.run(name + suffix, CASES / f"{name}.prm", None, **resources)

    def stationary_crack(self, scheme: str, cells: int) -> TimedResults:
        return self.run(
            f"stationary {scheme} {cells}",
            CASES / "stationary_crack.prm",
            {**SCHEMES[scheme], "Mesh/Cells": f"{cells}, 1"},
        )

    def tension(self, scheme: str, ratio: int) -> TimedResults:
        return self.run(
            f"tension {scheme} {ratio}",
            CASES / "tension.prm",
            {**SCHEMES[scheme], "Mesh/Constants": f"ratio = {ratio}", "Output/Fields every": 0},
        )

    def stored_tension(self, name: str, settings: Settings, **resources: int) -> TimedResults:
        return self.run(name, REFERENCE / "tension.prm", settings, **resources)

    def shear(self, scheme: str, ratio: int) -> TimedResults:
        return self.run(
            f"shear {scheme} {ratio}",
            CASES / "shear.prm",
            {
                **SCHEMES[scheme],
                **PAPER_SHEAR_STEPS,
                "Output/Fields every": 0,
                "Mesh/Constants": f"ratio = {ratio}; shear = 1",
            },
        )

    def sharp_cracks(self, name: str) -> TimedResults:
        """The paper's elastic reference: the cut cells are broken, and all others intact."""
        return self.run(
            f"{name} sharp",
            CASES / f"{name}.prm",
            {"Material/Length scale": 1e-9, "Loading/Steps": "1e-4 to 1e-4"},
        )

    def fixed_tension(self) -> TimedResults:
        """A fixed grid whose squares are the finest of tension_adaptive.prm, of side 1/1024."""
        return self.run(
            "tension fixed",
            CASES / "tension.prm",
            {
                **SQUARES,
                "Mesh/Constants": "ratio = 7.68",
                "Output/Fields every": 0,
                "Loading/Steps": "1e-4 to 0.00525, 1e-5 to 0.00545",
            },
        )

    def slab_pair(self, length: float) -> Tuple[TimedResults, TimedResults]:
        """The tension test on triangles, and on a slab of tetrahedra 0.04 thick that is held."""
        settings = {
            "Mesh/File": "../meshes/notched_slab.geo",
            "Material/Length scale": length,
            "Loading/Steps": "1e-3 to 0.004, 5e-5 to 0.008",
            "Output/Fields every": 0,
        }
        return (
            self.run(
                f"slab {length} triangles",
                CASES / "tension.prm",
                {**settings, "Mesh/Constants": f"ell = {length}; thickness = 0"},
            ),
            self.run(
                f"slab {length} tetrahedra",
                CASES / "tension.prm",
                {
                    **settings,
                    "Mesh/Constants": f"ell = {length}",
                    "Boundary sides/Displacement z": 0,
                },
            ),
        )

    def sneddon(self, length: float) -> TimedResults:
        return self.run(
            f"sneddon {length}", CASES / "sneddon.prm", {"Material/Length scale": length}
        )

    def steady_j(self, scheme: str, ratio: int, degrees: float) -> float:
        """J / Gc in the surfing test, along a path at an angle to the grid."""
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        along = f"({cos} * x + {sin} * (y - 0.01) + 8 - t)"
        across = f"({cos} * (y - 0.01) - {sin} * x)"
        angle = f"atan2({across}, {along})"
        size = f"sqrt(sqrt({along}^2 + {across}^2) / (2 * pi)) * (3 - cos({angle}))"
        turned = f"({angle} / 2 + {math.radians(degrees)})"
        settings: Dict[str, Any] = {
            **SCHEMES[scheme],
            "Mesh/Adaptive cells per length scale": ratio,
            "Initial cracks/Segments": " : ".join(
                f"{s * cos}, {0.01 + s * sin}" for s in (-30, -8)
            ),
            "Boundary outside/Displacement x": f"{size} * cos({turned})",
            "Boundary outside/Displacement y": f"{size} * sin({turned})",
            "Output/Fields every": 0,
        }
        steps = self.run(
            f"surfing {scheme} {ratio} {degrees}", CASES / "surfing.prm", settings
        ).steps
        steady = steps["load"] > 10
        return float((cos * steps["j_integral_x"] + sin * steps["j_integral_y"])[steady].mean())

    def cracked_box(
        self,
        name: str,
        dim: int,
        grid: Tuple[int, int],
        solver: str,
        more: Settings,
        ranks: int = 1,
    ) -> TimedResults:
        settings = {**cracked_box(dim, grid), "Solver/Linear solver": solver, **more}
        return self.run(name, CASES / "tension.prm", settings, ranks=ranks)
