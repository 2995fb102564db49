"""Makes the tables and figures of what goes beyond the paper: adaptivity, 3D and other models."""
import math
from typing import Dict, Sequence

from fissura.plot.figures import draw

from . import controls_study, fields_study, transport_study
from .cases import FINITE_VOLUME, SCHEMES
from .data_sheets import data_sheets
from .friction import friction
from .interfaces import interfaces
from .laboratory_study import laboratory, notched_beam, pinned_plate
from .measures import SHEAR_CRACK, distances_to_crack, mean_distance
from .runs import CASES, Settings
from .specimens import (
    ANSWERS,
    BLOCK_FROM_COARSE,
    CELL_KINDS,
    COARSE_STARTS,
    PAST_BLOCK_PEAK,
    SPECIMENS,
    UNIFORM_TRIANGLES,
    plane_crack,
)
from .study import Study
from .validation import validation


def adaptivity(study: Study) -> None:
    names = ("tension_adaptive", "shear_adaptive")
    runs = study.each(study.cases.shipped, names)
    fixed = study.cases.fixed_tension()
    distance = max(distances_to_crack(runs["shear_adaptive"].frame(), SHEAR_CRACK))
    against = (
        f"{fixed.peak[0]:.1f} N on the fixed grid",
        f"crack within {distance:.3f} mm of the triangles'",
    )
    study.table(
        [
            "case",
            "peak, N",
            "against",
            "cells at the end",
            "share of the uniform mesh",
            "mean distance, 3 ranks from 1",
        ],
        [
            [
                name,
                f"{run.peak[0]:.1f}",
                note,
                run.summary["cells"],
                f"{run.summary['cells'] / 1024 ** 2:.1%}",
                f"{mean_distance(study.cases.shipped(name, ranks=3).reaction, run.reaction):.4%}",
            ]
            for (name, run), note in zip(runs.items(), against)
        ],
    )
    study.save_cracks("adaptivity", {name: run.frame() for name, run in runs.items()}, mesh=True)


def coarse_starts(study: Study) -> None:
    cases = study.cases
    block = SPECIMENS / "notched_block.prm"
    others = {
        "tip on a symmetry plane, AT1": lambda: (
            cases.run("half coarse", ANSWERS / "half_model.prm"),
            cases.run("half fine", ANSWERS / "half_model_uniform.prm"),
        ),
        "the paper's tension test, triangles": lambda: (
            cases.run("tension from triangles", CASES / "tension.prm", UNIFORM_TRIANGLES),
            cases.shipped("tension"),
        ),
        "the paper's shear test, triangles": lambda: (
            cases.shipped("shear_adaptive_triangles"),
            cases.shear(FINITE_VOLUME, 2),
        ),
        "notched block, tetrahedra, spectral": lambda: (
            cases.run("block coarse", block, {**PAST_BLOCK_PEAK, **BLOCK_FROM_COARSE}),
            cases.run("block fine", block, PAST_BLOCK_PEAK),
        ),
    }
    pairs = study.each(
        lambda name: others[name]() if name in others else COARSE_STARTS[name].pair(cases, name),
        [*COARSE_STARTS, *others],
    )
    rows = [
        [
            f"peak load: {name}",
            f"{abs(coarse.peak[0]):.4g}",
            f"{abs(fine.peak[0]):.4g}",
            f"{coarse.peak[0] / fine.peak[0] - 1:+.1%}",
            "",
        ]
        for name, (coarse, fine) in pairs.items()
    ]
    for kind, name in enumerate(CELL_KINDS):
        energy = plane_crack(cases, kind, 1 / 8, {})
        two_point = plane_crack(cases, kind, 1 / 8, {"Model/Flux": "two-point"})
        errors = [f"{value - 1:+.1%}" for value in (energy, two_point)]
        rows.append([f"crack energy: {name}", f"{energy:.3f}", "1", *errors])
    study.table(["", "coarse start or poor cells", "fine or exact", "error", "two-point"], rows)


def open_cracks(study: Study) -> None:
    slab = {"Mesh/File": "../meshes/notched_slab.geo"}
    meshes: Dict[str, Settings] = {
        **{
            f"triangles, {n}": {**slab, "Mesh/Constants": f"thickness = 0; ratio = {n}"}
            for n in (1, 2, 4)
        },
        "squares, 5": {"Mesh/File": "../meshes/slit_square.geo", "Mesh/Constants": "cells = 128"},
        "tetrahedra, 2": {**slab, "Mesh/Constants": "", "Boundary sides/Displacement z": 0},
    }
    forms: Dict[str, Settings] = {
        "default law": {"Model/Energy split": "automatic"},
        "spectral": {},
        "spectral, stiff": {"Model/Open cracks": "stiff"},
    }
    runs = study.each(
        lambda key: study.cases.run(
            f"open {key[0]} {key[1]}",
            CASES / "tension.prm",
            {
                **meshes[key[0]],
                "Model/Flux": "automatic",
                "Model/Energy split": "spectral",
                **forms[key[1]],
                "Material/Length scale": 0.04,
                "Loading/Steps": "1e-3 to 0.005, 2e-4 to 0.007, 0.01 to 0.03",
            },
        ),
        [(mesh, form) for mesh in meshes for form in forms],
    )
    left = {key: f"{run.reaction[-1] / run.reaction[:-3].max():.3%}" for key, run in runs.items()}
    study.table(
        ["cells, l/h", *forms], [[mesh, *(left[mesh, form] for form in forms)] for mesh in meshes]
    )


def tetrahedra(study: Study) -> None:
    plane, solid = study.cases.slab_pair(0.04)
    study.table(
        ["triangles", "peak, N/mm", "tetrahedra", "peak, N/mm", "first step's stiffness"],
        [
            [
                plane.summary["cells"],
                f"{plane.peak[0]:.1f}",
                solid.summary["cells"],
                f"{solid.peak[0] / 0.04:.1f}",
                f"{solid.reaction[0] / 0.04 / plane.reaction[0] - 1:+.2%}",
            ]
        ],
    )


def sneddon(study: Study) -> None:
    plane, penny = 2 * math.pi * 0.96e-3, 16 / 3 * 0.96e-3
    runs = [("2D", f"1/{n}", study.cases.sneddon(1 / n), plane) for n in (4, 8, 16, 32, 64)]
    runs.append(("3D", "1/8", study.cases.shipped("sneddon_3d"), penny))
    study.table(
        ["", "l / a", "cells", "error of the volume"],
        [
            [name, length, run.summary["cells"], f"{run.steps['crack_volume'][0] / exact - 1:+.2%}"]
            for name, length, run, exact in runs
        ],
    )


def surfing(study: Study) -> None:
    angles, ratios = (0, 15, 30, 45), (1, 2, 4, 8)
    values = study.each(
        lambda key: study.cases.steady_j(*key),
        [(scheme, ratio, angle) for ratio in ratios for scheme in SCHEMES for angle in angles],
    )
    study.table(
        ["scheme", "l/h", *(f"{angle} degrees" for angle in angles)],
        [
            [scheme, ratio, *(f"{values[scheme, ratio, angle]:.2f}" for angle in angles)]
            for scheme in SCHEMES
            for ratio in ratios
        ],
    )


def l_panel(study: Study) -> None:
    run = study.cases.shipped("l_panel")
    loads = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0)
    study.table(
        ["mm", *map(str, loads), "peak"],
        [
            [
                "N",
                *(f"{100 * run.reaction[abs(run.load - t).argmin()]:.0f}" for t in loads),
                f"{100 * run.peak[0]:.0f} at {run.peak[1]}",
            ]
        ],
    )
    draw([run], study.figures / "l_panel.png", False)


def gallery(study: Study) -> None:
    names = (
        *("compact_tension", "brazilian_disc", "notched_round_bar", "coating"),
        *("twisting_crack", "beam_with_holes", "three_point_bending", "plate_with_hole"),
    )
    show(study, names)


def rock_and_fibres(study: Study) -> None:
    show(study, ("triaxial", "wing_cracks", "fibres"))


def metals_and_rubber(study: Study) -> None:
    show(study, ("steel_bar", "steel_compact_tension", "rubber_strip"))


def show(study: Study, names: Sequence[str]) -> None:
    runs = study.each(study.cases.shipped, names)
    study.table(
        ["case", "cells", "peak", "at", "seconds"],
        [
            [
                name,
                run.summary["cells"],
                f"{abs(run.peak[0]):.4g}",
                run.peak[1],
                f"{run.seconds:.0f}",
            ]
            for name, run in runs.items()
        ],
    )
    for name, run in runs.items():
        draw([run], study.figures / f"{name}.png", False)


PARTS = (
    *(adaptivity, coarse_starts, open_cracks, tetrahedra, sneddon, surfing, l_panel),
    *(data_sheets, validation, laboratory, pinned_plate, notched_beam, gallery),
    *(rock_and_fibres, metals_and_rubber, friction, interfaces),
    *controls_study.PARTS,
    *fields_study.PARTS,
    *transport_study.PARTS,
)
