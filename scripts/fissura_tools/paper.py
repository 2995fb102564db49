"""Makes the tables and figures of Sargado, Keilegavlen, Berre and Nordbotten again."""
import numpy as np

from fissura.folder import read_table

from .cases import FINITE_VOLUME, SCHEMES
from .measures import (
    SHEAR_CRACK,
    bursts,
    distances_to_crack,
    mean_distance,
    profile,
    stationary_crack_error,
)
from .runs import REFERENCE
from .study import Study

FINITE_ELEMENT = "finite element"


def stationary_crack(study: Study) -> None:
    table = read_table(REFERENCE / "stationary_crack_errors.csv")
    cells = [int(n) for n in table["cells"]]
    frames = study.each(
        lambda key: study.cases.stationary_crack(*key).frame(),
        [(scheme, n) for scheme in SCHEMES for n in cells],
    )
    errors = {
        scheme: [stationary_crack_error(frames[scheme, n]) for n in cells] for scheme in SCHEMES
    }
    study.table(
        ["cells", "finite volumes", "reference", "finite elements", "reference"],
        [
            [
                n,
                *(
                    f"{values[i]:.6f}"
                    for scheme in SCHEMES
                    for values in (errors[scheme], table[scheme.replace(" ", "_")])
                ),
            ]
            for i, n in enumerate(cells)
        ],
    )
    figure, (profiles, convergence) = study.panels(("x", "phase field"), ("h", "L2 error"))
    x = np.linspace(-6, 6, 1201)
    profiles.plot(x, np.exp(-np.abs(x)), "k:", label="exact")
    for scheme in SCHEMES:
        profiles.plot(x, profile(frames[scheme, 21], x), label=scheme)
        convergence.loglog(20 / table["cells"], errors[scheme], "o-")
    profiles.legend()
    study.save(figure, "stationary_crack")


def tension(study: Study) -> None:
    ratios = {FINITE_VOLUME: (1, 2, 4, 6, 8, 10, 12), FINITE_ELEMENT: (2, 4, 6, 8, 10, 12, 16, 20)}
    runs = study.each(
        lambda key: study.cases.tension(*key),
        [(scheme, ratio) for scheme in SCHEMES for ratio in ratios[scheme]],
    )
    study.table(
        ["scheme", "l/h", "cells", "peak, N", "at, mm", "iterations", "seconds"],
        [
            [
                *key,
                run.summary["cells"],
                f"{run.peak[0]:.2f}",
                run.peak[1],
                run.summary["iterations"],
                f"{run.seconds:.1f}",
            ]
            for key, run in runs.items()
        ],
    )
    pairs = [(n, runs[FINITE_VOLUME, n], runs[FINITE_ELEMENT, 2 * n]) for n in (1, 2, 4, 6, 8, 10)]
    study.table(
        ["n", "volumes at n, N", "elements at 2n, N", "time saved"],
        [
            [n, f"{a.peak[0]:.1f}", f"{b.peak[0]:.1f}", f"{1 - a.seconds / b.seconds:.0%}"]
            for n, a, b in pairs
        ],
    )
    figure, (curves, by_ratio) = study.panels(
        ("displacement, mm", "load at l/h = 2, N"), ("l/h", "critical load, N")
    )
    costs, (by_time, iterations, each) = study.panels(
        ("run time, s", "critical load, N"), ("l/h", "iterations"), ("l/h", "ms per iteration")
    )
    for scheme in SCHEMES:
        series = [runs[scheme, ratio] for ratio in ratios[scheme]]
        peaks = [run.peak[0] for run in series]
        counts = np.array([run.summary["iterations"] for run in series])
        curves.plot(runs[scheme, 2].load, runs[scheme, 2].reaction, label=scheme)
        by_ratio.plot(ratios[scheme], peaks, "o-")
        by_time.plot([run.seconds for run in series], peaks, "o-", label=scheme)
        iterations.plot(ratios[scheme], counts, "o-")
        each.plot(
            ratios[scheme], [1e3 * run.steps["seconds"].sum() for run in series] / counts, "o-"
        )
    by_ratio.axhline(714.26, color="k", linestyle=":")
    curves.legend()
    by_time.legend()
    study.save(figure, "tension_loads")
    study.save(costs, "tension_costs")
    study.save_cracks(
        "tension_cracks", {f"{scheme}, l/h = 2": runs[scheme, 2].frame() for scheme in SCHEMES}
    )


def shear(study: Study) -> None:
    runs = study.each(
        lambda key: study.cases.shear(*key),
        [
            (FINITE_VOLUME, 4),
            (FINITE_ELEMENT, 4),
            (FINITE_VOLUME, 2),
            (FINITE_ELEMENT, 2),
            (FINITE_VOLUME, 1),
        ],
    )
    finest = runs[FINITE_VOLUME, 4].reaction
    frames = {key: runs[key].frame() for key in sorted(runs)}
    study.table(
        [
            "scheme",
            "l/h",
            "cells",
            "peak, N",
            "mean distance from volumes at 4",
            "crack from the listed points, mm",
            "iterations",
            "seconds",
        ],
        [
            [
                *key,
                run.summary["cells"],
                f"{run.peak[0]:.1f}",
                f"{mean_distance(run.reaction, finest):.1%}",
                f"{max(distances_to_crack(frames[key], SHEAR_CRACK)):.3f}",
                run.summary["iterations"],
                f"{run.seconds:.0f}",
            ]
            for key, run in sorted(runs.items())
        ],
    )
    figure, (curves,) = study.panels(("displacement, mm", "load, N"))
    for (scheme, ratio), run in sorted(runs.items()):
        curves.plot(run.load, run.reaction, linewidth=1, label=f"{scheme}, l/h = {ratio}")
    curves.legend()
    study.save(figure, "shear_loads")
    study.save_cracks(
        "shear_cracks",
        {f"{scheme}, l/h = {ratio}": frame for (scheme, ratio), frame in frames.items()},
    )


def many_cracks(study: Study) -> None:
    figure, (curves,) = study.panels(("displacement, mm", "load, N"))
    rows = []
    for name in ("many_cracks_coarse", "many_cracks"):
        run, sharp = study.cases.shipped(name), study.cases.sharp_cracks(name)
        secant = run.reaction / run.load
        reference = sharp.reaction[0] / sharp.load[0]
        rows.append(
            [
                name,
                run.summary["cells"],
                f"{run.peak[0]:.0f} N at {run.peak[1]} mm",
                f"{secant[0] / reference:.3f}",
                f"{1 - secant[run.load <= 0.8 * bursts(run)[0]][-1] / secant[0]:.1%}",
                ", ".join(map(str, bursts(run))),
            ]
        )
        curves.plot(run.load, run.reaction, ".-", markersize=3, label=name)
    study.table(
        [
            "case",
            "cells",
            "peak",
            "stiffness / sharp reference",
            "stiffness lost by 80% of the first burst",
            "bursts at, mm",
        ],
        rows,
    )
    curves.plot([0, 0.004], [0, 0.004 * reference], "k:", label="sharp elastic reference")
    curves.legend()
    study.save(figure, "many_cracks_loads")
    steps = [int(file.stem.split("-")[1]) - 1 for file in run.frame_files]
    growth = np.diff(run.steps["crack_length"][steps])
    shown = sorted({0, *(np.argsort(growth)[-3:] + 1)})
    study.save_cracks("many_cracks", {f"{run.load[steps[i]]} mm": run.frame(i) for i in shown})


PARTS = (stationary_crack, tension, shear, many_cracks)
