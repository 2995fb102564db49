"""The cases that people run: against another build, on two cores, and with a longer crack."""
import subprocess
from concurrent.futures import ThreadPoolExecutor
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


def adaptive_set(study: Study) -> None:
    """The cases of tests/data/speed, each once. The other program follows at once."""
    known = ""
    if study.other:
        known = subprocess.check_output([study.other, "--print-parameters"], text=True)

    def pair(name: str) -> Tuple[TimedResults, TimedResults]:
        case = ROOT / "tests/data/speed" / f"{name}.prm"
        settings = dict(AS_IN_FIRST_RELEASE)
        if name == "impact":
            del settings["Solver/Peak tolerance"]  # inertia refuses it
        mine = study.cases.run(f"adaptive {name}", case, settings)
        if not study.other:
            return mine, mine
        settings = {key: value for key, value in settings.items() if key.split("/")[1] in known}
        return mine, run(case, study.cases.folder / f"other-{name}", settings, program=study.other)

    pairs = study.each(pair, ADAPTIVE_SET)
    gains = {name: theirs.seconds / mine.seconds for name, (mine, theirs) in pairs.items()}
    rows = []
    for name, (mine, theirs) in pairs.items():
        seconds = mine.summary["seconds_per_phase"]
        shares = (seconds[phase] / mine.seconds for phase in ("refinement", "phase_field_solve"))
        rows.append([name, mine.summary["cells"], f"{mine.seconds:.0f}"])
        rows[-1] += [f"{share:.0%}" for share in shares]
        if study.other:
            rows[-1] += [f"{gains[name]:.2f}", f"{mine.peak[0] / theirs.peak[0] - 1:+.1%}"]
    compared = ["times as fast", "peak against it"] if study.other else []
    study.table(["case", "cells", "seconds", "refinement", "phase field's solve", *compared], rows)
    if study.other:
        print(f"The geometric mean of the gains is {geometric_mean(gains.values()):.2f}.\n")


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
