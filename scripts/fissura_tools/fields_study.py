"""The tables and figures of strength, heat and dynamics."""
import math
from typing import Any, List, Tuple

import numpy as np

from fissura.plot.crack_picture import draw_crack
from fissura.plot.figures import draw, new_figure

from . import fields
from .runs import Settings, TimedResults
from .study import Study

NOTCHES = (0.025, 0.1, 0.5, 1, 1.5)
# A length scale that a mesh of the whole tube can resolve, and a weak spot to start from.
TORSION_CRACK: Settings = {
    "Mesh/Constants": "size = 0.075",
    "Material/Length scale": 0.15,
    "Material weak/Where": "(x - 2.925)^2 + y^2 + (z - 2.5)^2 < 0.03",
    "Material weak/Tensile strength": 20,
    "Material weak/Critical energy release rate": 0.0025,
    "Loading/Control": "crack growth",
    "Loading/Steps": "0.02 to 0.04, 0.1 to 0.34",
    "Solver/Tolerance": 1e-3,
}


def surface_toughness(study: Study) -> None:
    shares, planes = (1, 0.5, 0.25, 0.1), ("strain", "stress")
    values = study.each(
        lambda key: fields.surfing_toughness(study.cases, *key),
        [(share, plane) for plane in planes for share in shares],
    )
    study.table(
        ["l over its limit", *map(str, shares)],
        [[f"plane {plane}", *(f"{values[s, plane]:.2f}" for s in shares)] for plane in planes],
    )


def stress_at_onset(run: TimedResults, stresses: Any) -> float:
    """Half way through the step in which damage starts."""
    step = int(np.argmax(run.steps["fracture_energy"] > 0))
    return float(stresses[step - 1] * (1 + run.load[step] / run.load[step - 1]) / 2)


def nine_circles(study: Study) -> None:
    def solve(key: Tuple[str, float]) -> TimedResults:
        name, a = key
        notch: Settings = {"Mesh/Constants": f"a = {a}"} if a else {}
        return study.cases.run(f"{name} {a}", fields.CIRCLES / f"{name}.prm", notch)

    others = sorted(path.stem for path in fields.CIRCLES.glob("*.prm") if path.stem != "edge_notch")
    runs = study.each(solve, [*((n, 0.0) for n in others), *(("edge_notch", a) for a in NOTCHES)])
    disc, beam, block, strip, tube, rod = (runs[name, 0] for name in others)

    def row(name: str, run: TimedResults, ours: float, sharp: float) -> List[str]:
        error = f"{ours / sharp - 1:+.1%}"
        return [name, f"{ours:.4g}", f"{sharp:.4g}", error, f"{run.seconds:.0f}"]

    shear = tube.reaction * 2.925 / (math.pi / 2 * (3**4 - 2.85**4))  # in the middle of the wall
    rows = [
        row("uniaxial tension, MPa", rod, rod.peak[0] / (4 * math.pi), 40),
        row("biaxial tension, MPa", disc, stress_at_onset(disc, 70000 / 0.78 * disc.load), 27.03),
        row("torsion, MPa", tube, stress_at_onset(tube, shear), 44.38),
        row("pure shear, mm", strip, strip.load[-5:].mean(), 1.166e-3),
    ]
    for a in NOTCHES:
        run, sharp = runs["edge_notch", a], min(40, fields.griffith_stress(a))
        rows.append(row(f"edge notch of {a}, MPa", run, run.load.max(), sharp))
    # Beam theory, with Kanninen's correction of 0.64 arm heights for the root.
    exact = math.sqrt(0.01 * 70000 * 2.5**2 * 10**3 / 12) / (25 + 6.4)
    rows.append(row("double cantilever, N", beam, beam.peak[0], exact))
    x, y = fields.broken_places(block.frame())[:, :2].T
    cone = fields.slope_angle(x[y < -0.2], y[y < -0.2])
    found = f"a ring of radius {x[y > -0.03].mean():.2f}, and a cone at {cone:.0f} degrees"
    rows.append(["indentation", found, "a ring beyond 1, and a cone", "", f"{block.seconds:.0f}"])
    twisted = study.cases.run("torsion crack", fields.CIRCLES / "torsion.prm", TORSION_CRACK)
    x, y, z = fields.broken_places(twisted.frame()).T
    angle = fields.slope_angle(2.925 * np.arctan2(y, x), z)
    rows.insert(3, row("torsion, degrees of the crack", twisted, angle, 45))
    study.table(["test", "Fissura", "sharp", "error", "seconds"], rows)
    figure, (axes,) = study.panels(("radius", "height"))
    draw_crack(axes, block.frame())
    axes.set(xlim=(0, 3.5), ylim=(-1.5, 0))
    study.save(figure, "indentation")


def thermal_layer(study: Study) -> None:
    rows = []
    for width, exact in fields.SICSIC.items():
        ours = fields.thermal_layer(study.cases, width)
        rows.append([width, *(f"{a:.4g} ({a / b - 1:+.1%})" for a, b in zip(ours, exact))])
    study.table(["s / l", "phase field at the surface", "depth / l"], rows)


def quenched_slab(study: Study) -> None:
    run = study.cases.shipped("quenched_slab", threads=2)
    frame, depths = run.frame(), (0.04, 0.15, 0.5, 1, 2)
    counts = [len(fields.cracks_at_depth(frame, depth)) for depth in depths]
    study.table(["depth", *map(str, depths)], [["cracks", *counts]])
    print(f"{run.summary['cells']} cells, {run.seconds:.0f} s\n")
    figure = new_figure(12, 3)
    draw_crack(figure.add_subplot(), frame)
    study.save(figure, "quenched_slab")


def branching(study: Study) -> None:
    runs = study.each(lambda density: fields.branching(study.cases, density), fields.MANDAL)
    ratios = {density: fields.against_mandal(run, density) for density, run in runs.items()}
    study.table(
        ["", *ratios["AT2"], "seconds"],
        [
            [density, *(f"{r - 1:+.1%}" for r in ratios[density].values()), f"{run.seconds:.0f}"]
            for density, run in runs.items()
        ],
    )
    draw([runs["AT2"]], study.figures / "branching.png", False)


def kalthoff_winkler(study: Study) -> None:
    run = study.cases.shipped("kalthoff_winkler", threads=2)
    counts = [run.summary["displacement_unknowns"] // 2, run.summary["iterations"]]
    study.table(
        ["nodes", "time steps", "degrees", "seconds"],
        [[*counts, f"{fields.kalthoff_angle(run):.1f}", f"{run.seconds:.0f}"]],
    )
    draw([run], study.figures / "kalthoff_winkler.png", False)


PARTS = (surface_toughness, nine_circles, thermal_layer, quenched_slab, branching, kalthoff_winkler)
