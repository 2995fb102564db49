"""The cases that people run: against another build, on two cores, and with a longer crack."""
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median
from typing import List, Tuple

from fissura.plot.figures import draw

from .machines import SAME_WORK, SPEED_SET
from .measures import failure_step
from .runs import CASES, ROOT, Settings, TimedResults, run
from .study import Study

ROUNDS = range(3)
LONG_CASES = ("notched block", "shear", "twisting crack")
ADAPTIVE_SET = (
    *("impact", "oblique_beam", "pulled_block"),
    *("spectral_sheet", "twisting_crack", "sheared_triangles"),
)
# With these, a program that knows the keys solves what one from before them does.
AS_IN_FIRST_RELEASE: Settings = {
    "Mesh/Curves of files": "straight",
    "Model/Open cracks": "stiff",
    "Model/Slit tips": "bare",
    "Model/Strength modulus": "Young",
    "Solver/Peak tolerance": 0,
}


def ours(study: Study, name: str, repeat: int) -> TimedResults:
    return study.cases.run(f"speed {name} {repeat}", SPEED_SET[name], SAME_WORK)


def speed_set(study: Study) -> None:
    other = study.other

    def row_of(name: str) -> List[str]:
        runs, ratios = [], []
        for k in ROUNDS:
            runs.append(ours(study, name, k))
            if other:
                folder = study.cases.folder / f"other-{SPEED_SET[name].stem}-{k}"
                theirs = run(SPEED_SET[name], folder, SAME_WORK, program=other)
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


def beside_elastic_solve(
    study: Study, name: str, case: Path, settings: Settings, threads: int = 1
) -> Tuple[TimedResults, float, str]:
    """A run, its own seconds, and how many elastic solves on its last mesh those are worth."""
    folder = study.cases.folder / name
    result = run(case, folder, settings, threads=threads, options=["--time-elastic-solve"])
    found = re.search(r"last mesh takes (\S+) s", (folder / "log.txt").read_text())
    if not found:
        return result, result.seconds, ""
    seconds = result.seconds - float(found[1])
    return result, seconds, f"{seconds / float(found[1]):.0f}"


def bracket(study: Study) -> None:
    result, seconds, solves = beside_elastic_solve(study, "bracket", CASES / "bracket.prm", {}, 2)
    summary = result.summary
    row = [f"{summary['failure_load']:.1f}", summary["cells"], f"{seconds:.0f}", solves]
    study.table(
        ["failure load, N", "cells", "seconds", "elastic solves", "memory, GB"],
        [[*row, f"{summary['peak_memory_bytes'] / 1e9:.1f}"]],
    )


def two_ranks(study: Study) -> None:
    """A solid that runs for minutes."""
    one, two = (study.cases.shipped("bracket", ranks=ranks) for ranks in (1, 2))
    study.table(
        ["one rank, s", "two ranks, s", "gain"],
        [[f"{one.seconds:.0f}", f"{two.seconds:.0f}", f"{one.seconds / two.seconds:.2f}"]],
    )


def balance(study: Study) -> None:
    """Cracks that run through solids, on more ranks than there are cores. Nothing is timed."""
    rows = []
    for name in ("twisting_crack", "pulled_block"):
        case = ROOT / "tests/data/speed" / f"{name}.prm"
        settings = {**AS_IN_FIRST_RELEASE, "Loading/Stop at share of peak": 0.8}
        result = study.cases.run(f"balance {name}", case, settings, ranks=16)
        rows.append([name, f"{result.summary['busiest_rank_over_mean']:.2f}"])
    study.table(["case", "the busiest of 16 ranks, over the mean"], rows)


def adaptive_set(study: Study) -> None:
    """The cases of tests/data/speed, each once. The other program follows at once."""
    known = ""
    if study.other:
        known = subprocess.check_output([study.other, "--print-parameters"], text=True)

    def row_of(name: str) -> Tuple[List[str], float]:
        case = ROOT / "tests/data/speed" / f"{name}.prm"
        settings = dict(AS_IN_FIRST_RELEASE)
        if name == "impact":
            del settings["Solver/Peak tolerance"]  # inertia refuses it
        mine, seconds, solves = beside_elastic_solve(study, f"adaptive-{name}", case, settings)
        phases = mine.summary["seconds_per_phase"]
        row = [name, mine.summary["cells"], f"{seconds:.0f}", solves]
        row += [f"{phases[phase] / seconds:.0%}" for phase in ("refinement", "phase_field_solve")]
        if not study.other:
            return row, 1
        settings = {key: value for key, value in settings.items() if key.split("/")[1] in known}
        theirs = run(case, study.cases.folder / f"other-{name}", settings, program=study.other)
        gain = theirs.seconds / seconds
        return [*row, f"{gain:.2f}", f"{mine.peak[0] / theirs.peak[0] - 1:+.1%}"], gain

    rows, gains = zip(*study.each(row_of, ADAPTIVE_SET).values())
    header = ["case", "cells", "seconds", "elastic solves", "refinement", "phase field's solve"]
    study.table([*header, *(["times as fast", "peak against it"] if study.other else [])], rows)
    if study.other:
        print(f"The geometric mean of the gains is {geometric_mean(gains):.2f}.\n")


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
