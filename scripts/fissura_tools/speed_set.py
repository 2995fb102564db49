"""The cases that people run: against another build, on two cores, and with a longer crack."""
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import List

from fissura.plot.figures import draw

from .machines import SAME_WORK, SPEED_SET
from .measures import failure_step
from .runs import CASES, TimedResults, run
from .study import Study

ROUNDS = range(3)
LONG_CASES = ("notched block", "shear", "twisting crack")


def ours(study: Study, name: str, repeat: int) -> TimedResults:
    return study.cases.run(f"speed {name} {repeat}", SPEED_SET[name], SAME_WORK)


def speed_set(study: Study) -> None:
    """FISSURA_OTHER may name another build of the program, such as that before a change."""
    other = os.environ.get("FISSURA_OTHER")

    def row_of(name: str) -> List[str]:
        runs, ratios = [], []
        for k in ROUNDS:
            runs.append(ours(study, name, k))
            if other:
                folder = study.cases.folder / f"other-{SPEED_SET[name].stem}-{k}"
                theirs = run(SPEED_SET[name], folder, SAME_WORK, program=Path(other))
                ratios.append(runs[-1].seconds / theirs.seconds)
        row = [name, *(runs[0].summary[key] for key in ("cells", "iterations"))]
        row.append(f"{median(one.seconds for one in runs):.1f}")
        if other:
            row += [f"{median(ratios):.2f}", f"{runs[-1].peak[0] / theirs.peak[0] - 1:+.2%}"]
            row.append(f"{failure_step(runs[-1])}, {failure_step(theirs)}")
        return row

    compared = ["time over the other's", "peak against it", "steps of the largest fall"]
    study.table(
        ["case", "cells", "iterations", "seconds", *(compared if other else [])],
        study.each(row_of, SPEED_SET).values(),
    )


def default_flux(study: Study) -> None:
    """The notched block, whose tetrahedra take the consistent flux unless told otherwise."""
    name = "notched block"
    default = {**SAME_WORK, "Model/Flux": "automatic"}
    pairs = [
        (ours(study, name, k), study.cases.run(f"default flux {k}", SPEED_SET[name], default))
        for k in ROUNDS
    ]
    rows = [
        [
            flux,
            pairs[0][k].summary["phase_field_unknowns"],
            f"{median(runs[k].seconds / runs[0].seconds for runs in pairs):.2f}",
        ]
        for k, flux in enumerate(("two-point", "automatic"))
    ]
    study.table(["flux", "phase field unknowns", "time, as a ratio"], rows)


def cores(study: Study) -> None:
    """Two copies of a run side by side share nothing, so their gain is what the machine allows."""

    def one_round(name: str, repeat: int) -> List[float]:
        def seconds(label: str, ranks: int = 1, threads: int = 1) -> float:
            folder = f"cores {name} {label} {repeat}"
            return study.cases.run(
                folder, SPEED_SET[name], SAME_WORK, ranks=ranks, threads=threads
            ).seconds

        one = seconds("one core")
        with ThreadPoolExecutor(2) as pool:
            copy = max(pool.map(seconds, ("first copy", "second copy"))) / 2
        twos = (seconds("threads", threads=2), seconds("ranks", ranks=2), copy)
        return [one / two for two in twos]

    rows = []
    for name in LONG_CASES:
        gains = map(median, zip(*(one_round(name, repeat) for repeat in ROUNDS)))
        rows.append([name, *(f"{gain:.2f}" for gain in gains)])
    study.table(["case", "two threads", "two ranks", "two copies"], rows)


def longer_crack(study: Study) -> None:
    """Half the length scale is a body twice as wide and high."""
    lengths = (0.015, 0.0075)
    rounds = [
        [
            study.cases.run(
                f"longer crack {length} {repeat}",
                CASES / "tension_adaptive.prm",
                {
                    "Material/Length scale": length,
                    "Loading/Steps": "5e-4 to 0.0045, 1e-4 to 0.007",
                    "Loading/Stop at share of peak": 0.1,
                },
            )
            for length in lengths
        ]
        for repeat in range(7)
    ]
    study.table(
        ["crack / l", "cells", "iterations", "time, as a ratio"],
        [
            [
                f"{0.5 / length:.0f}",
                rounds[0][k].summary["cells"],
                rounds[0][k].summary["iterations"],
                f"{median(runs[k].seconds / runs[0].seconds for runs in rounds):.2f}",
            ]
            for k, length in enumerate(lengths)
        ],
    )


def broken_solid(study: Study) -> None:
    """prm/chalk.prm on two threads. The memory includes the libraries'."""
    result = study.cases.run("chalk", CASES / "chalk.prm", {}, threads=2)
    summary = result.summary
    unknowns = summary["displacement_unknowns"] + summary["phase_field_unknowns"]
    left = max(
        abs(result.steps[name][-1]) / abs(result.steps[name]).max()
        for name in ("reaction_grip_z", "moment_grip_z")
    )
    study.table(
        ["hexahedra", "unknowns", "iterations", "last load / peak", "minutes", "bytes per unknown"],
        [
            [
                summary["cells"],
                unknowns,
                summary["iterations"],
                f"{left:.2%}",
                f"{result.seconds / 60:.1f}",
                f"{summary['peak_memory_bytes'] / unknowns:.0f}",
            ]
        ],
    )
    draw([result], study.figures / "chalk.png", False)
