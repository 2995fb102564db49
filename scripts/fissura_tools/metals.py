"""Metals against CalculiX: the neck of Simo's bar, and the speed of a solid that yields."""
from pathlib import Path
from typing import Tuple

import numpy as np

from fissura.folder import Array

from . import calculix
from .runs import ROOT, TimedResults
from .study import Study

FOLDER = ROOT / "tests" / "data" / "metals"


def simo_by_calculix(folder: Path, across: int = 8) -> Tuple[Array, Array, Array]:
    """The way of the end, the force and the change of the neck's radius, with quadratic cells."""
    radius, length = 6.413, 26.667

    def place(r: float, s: float) -> calculix.Position:
        along = (30**s - 1) / 29
        return r * radius * (1 - 0.018 * (1 - along)), length * along

    strains = np.concatenate([np.arange(0, 0.4, 0.005), [0.4, 1, 10]])
    stresses = 450 + 265 * (1 - np.exp(-16.93 * strains)) + 129.24 * strains
    mesh = calculix.grid("CAX8R", calculix.SERENDIPITY, (across, 3 * across), place)
    sets = {
        "axis": lambda at: at[0] == 0,
        "middle": lambda at: at[1] == 0,
        "end": lambda at: at[1] > length - 1e-6,
        "neck": lambda at: at[1] == 0 and at[0] > 0.9819 * radius,
    }
    answer = calculix.solve(folder, [
        *mesh.lines(sets),
        *calculix.metal(206900, 0.29, zip(strains, stresses)),
        "*STEP, NLGEOM, INC=1000", "*STATIC", "0.01, 7, 1e-5, 0.05",
        "*BOUNDARY", "axis, 1, 1", "middle, 2, 2", "end, 2, 2, 7",
        "*NODE PRINT, NSET=end, TOTALS=ONLY", "RF", "*NODE PRINT, NSET=neck", "U", "*END STEP",
    ])
    forces = answer.history("total force")
    # It models a wedge of two degrees.
    return forces[:, 0], 180 * forces[:, 2], answer.history("displacements")[:, 1]


def sheared_block(study: Study, cells: int) -> Tuple[TimedResults, calculix.Answer]:
    """A block of 1 by 1 by 2, with clamped ends that are pulled apart and aside in four steps."""
    mesh = calculix.grid(
        "C3D8", calculix.CUBE, (cells, cells, 2 * cells), lambda x, y, z: (x, y, 2 * z)
    )
    lines = mesh.lines({"foot": lambda at: at[2] == 0, "head": lambda at: at[2] == 2})
    folder = study.cases.folder / f"calculix {cells}"
    answer = calculix.solve(folder, [
        *lines,
        *calculix.metal(200000, 0.3, [(0, 400), (1, 2400)]),
        "*STEP", "*STATIC, DIRECT", "0.25, 1",
        "*BOUNDARY", "foot, 1, 3", "head, 1, 1, 0.01", "head, 2, 2", "head, 3, 3, 0.008",
        "*NODE PRINT, NSET=head, TOTALS=ONLY", "RF", "*END STEP",
    ])
    (folder / "mesh.inp").write_text("\n".join(lines) + "\n")
    run = study.cases.run(
        f"sheared block {cells}", FOLDER / "sheared_block.prm", {"Mesh/File": folder / "mesh.inp"}
    )
    return run, answer


def against_calculix(study: Study) -> None:
    """A solid that yields, on the same mesh and steps. A tiny run's memory is taken off."""
    run, answer = sheared_block(study, 25)
    unknowns = 3 * 26 * 26 * 51
    tiny, _ = sheared_block(study, 1)
    memory = run.summary["peak_memory_bytes"] - tiny.summary["peak_memory_bytes"]
    study.table(
        ["unknowns", "CalculiX's seconds / Fissura's", "last force / CalculiX's", "kB an unknown"],
        [[
            unknowns,
            f"{answer.seconds / run.seconds:.1f}",
            f"{run.steps['reaction_head_z'][-1] / answer.history('total force')[-1, 3]:.3f}",
            f"{memory / unknowns / 1000:.2f}",
        ]],
    )
