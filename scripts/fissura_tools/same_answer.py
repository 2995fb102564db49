"""Whether the default method breaks the cells that plain iteration does, on many small meshes."""
from pathlib import Path
from typing import Dict, List, Tuple

import numpy as np

from .measures import cells_apart, failure_step, largest_distance
from .runs import CASES, PLAIN, Settings, TimedResults
from .specimens import SPECIMENS
from .study import Study

Specimen = Tuple[Path, Settings]

NO_SPLIT: Settings = {"Model/Energy split": "none"}
SPECTRAL: Settings = {"Model/Energy split": "spectral"}
HYBRID: Settings = {**SPECTRAL, "Model/Split form": "hybrid"}
VOLUMETRIC: Settings = {"Model/Energy split": "volumetric-deviatoric"}


def beam(size: float, law: Settings) -> Specimen:
    """The crack jumps over half of the height, and then grows step by step."""
    return CASES / "three_point_bending.prm", {
        "Mesh/Constants": f"fine = {size}; coarse = 0.4",
        "Material/Length scale": 0.045,
        "Model/Flux": "two-point",
        "Loading/Steps": "0.004 to 0.032, 1e-3 to 0.048",
        **law,
    }


def pulled_square(ratio: float, slant: float, law: Settings) -> Specimen:
    """The crack turns into coarser cells, where it may stop."""
    return CASES / "tension.prm", {
        "Mesh/Constants": f"ratio = {ratio}; ell = 0.025; shear = 1",
        "Material/Length scale": 0.025,
        "Boundary top/Displacement x": f"{slant} * t",
        "Loading/Steps": "1e-3 to 0.004, 2e-4 to 0.007",
        **law,
    }


def sheared_square(ratio: float, law: Settings) -> Specimen:
    return CASES / "shear.prm", {
        "Mesh/Constants": f"ratio = {ratio}; ell = 0.03; coarse = 0.08; shear = 1",
        "Material/Length scale": 0.03,
        "Loading/Steps": "2e-3 to 0.008, 2e-4 to 0.017",
        **law,
    }


def many_cracks(size: float) -> Specimen:
    return CASES / "many_cracks.prm", {
        "Mesh/Constants": f"size = {size}",
        "Loading/Steps": "1e-3 to 0.003, 1e-4 to 0.007",
    }


def block(size: float, law: Settings) -> Specimen:
    return SPECIMENS / "notched_block.prm", {
        "Mesh/Constants": f"h = {size}",
        "Material/Length scale": 0.07,
        "Model/Flux": "two-point",
        "Loading/Steps": "1e-3 to 4e-3, 2e-4 to 6.4e-3",
        **law,
    }


FAMILIES: Dict[str, List[Specimen]] = {
    "bending": [
        beam(size, law)
        for size in (0.0212, 0.0222, 0.0232, 0.0242, 0.0252)
        for law in (SPECTRAL, HYBRID, VOLUMETRIC)
    ],
    "slanted pull": [
        pulled_square(ratio, slant, law)
        for ratio, slant in ((2.45, 0), (2.35, 0.08), (2.25, 0.16), (2.15, 0.4), (2.05, 0.9))
        for law in (NO_SPLIT, SPECTRAL, HYBRID)
    ],
    "shear": [
        sheared_square(ratio, law)
        for ratio in (1.6, 1.8, 2.0, 2.2)
        for law in (SPECTRAL, VOLUMETRIC)
    ],
    "many cracks": [many_cracks(size) for size in (0.0185, 0.0195, 0.021, 0.024)],
    "notched block": [
        block(size, law) for size in (0.038, 0.042, 0.046) for law in (SPECTRAL, HYBRID)
    ],
}


def comparison_row(pairs: List[Tuple[TimedResults, TimedResults]]) -> List[str]:
    distances = np.array([largest_distance(fast.reaction, plain.reaction) for fast, plain in pairs])
    counts = (
        len(pairs),
        sum(cells_apart(fast.frame(), plain.frame()) == 0 for fast, plain in pairs),
        sum(failure_step(fast) - failure_step(plain) in (0, 1) for fast, plain in pairs),
        (distances < 0.01).sum(),
    )
    return [*map(str, counts), f"{distances.max():.2%}"]


def same_answer(study: Study) -> None:
    specimens = [(family, k) for family in FAMILIES for k in range(len(FAMILIES[family]))]

    def run_all(solver: str, method: Settings) -> Dict[Tuple[str, int], TimedResults]:
        def run(specimen: Tuple[str, int]) -> TimedResults:
            family, k = specimen
            case, settings = FAMILIES[family][k]
            name = f"answer {family} {k} {'plain' if method else solver}"
            return study.cases.run(
                name, case, {**settings, **method, "Solver/Linear solver": solver}
            )

        return study.each(run, specimens)

    plain = run_all("direct", PLAIN)
    rows = []
    for solver in ("direct", "trilinos amg"):
        fast = run_all(solver, {})
        for family in FAMILIES:
            pairs = [(fast[key], plain[key]) for key in specimens if key[0] == family]
            rows.append([family, solver, *comparison_row(pairs)])
    counts = ["runs", "same cells", "same failure step, or the next", "all loads within 1%"]
    study.table(["specimen", "solver", *counts, "largest distance"], rows)
