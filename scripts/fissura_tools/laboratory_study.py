"""Makes the tables and figures of the laboratory's specimens."""
from typing import Dict

from fissura.columns import measured_curves
from fissura.plot.curves import computed_curves, draw_columns
from fissura.measured import read_measured

from . import laboratory as specimens
from .runs import CASES, FINITE_ELEMENT, PLAIN, Settings
from .specimens import ADAPTIVE
from .study import Study


def laboratory(study: Study) -> None:
    cases = study.cases
    pairs = {
        f"energy of Lame's {kind}": specimens.hollow_body(cases, kind)
        for kind in specimens.HOLLOW_BODIES
    }
    pairs["torque of a shaft"] = specimens.shaft_torque(cases)
    for name, pair in specimens.hertz(cases).items():
        pairs[f"Hertz's {name}"] = pair
    for x in (0.45, 0.6, 0.7):
        pairs[f"compact tension, K / P at a / W = {x}"] = specimens.compact_tension(cases, x)
    pairs["a lamina's modulus at 30 degrees"] = specimens.off_axis_stiffness(cases, 30)
    pairs["toughness at 30 degrees"] = specimens.directional_toughness(cases, 30)
    work, energy = specimens.work_and_energy(specimens.stable_growth(cases))
    pairs["work on a growing crack, against its energies"] = work[-1], energy[-1]
    for kind, ratios in (("axisymmetric", (8, 16, 32)), ("3D", (4, 8))):
        stresses = [specimens.penny_stress(cases, 1 / n, kind == "3D") for n in ratios]
        for n, pair in zip(ratios, stresses):
            pairs[f"penny crack's stress, {kind}, l = a / {n}"] = pair
        (wide, exact), (narrow, _) = stresses[-2:]
        pairs[f"the last two extrapolated to l = 0, {kind}"] = 2 * narrow - wide, exact
    study.table(
        ["", "computed", "closed form", "error"],
        [[name, f"{a:.4g}", f"{b:.4g}", f"{a / b - 1:+.2%}"] for name, (a, b) in pairs.items()],
    )


def pinned_plate(study: Study) -> None:
    variants: Dict[str, Settings] = {
        "finite volumes, l/h = 0.8": {},
        "finite volumes, adaptive to l/h = 4": {ADAPTIVE: 4, "Loading/Stop at share of peak": 0.9},
        "finite elements, l/h = 0.8": FINITE_ELEMENT,
        "the same, iterated to 0.1 only": {**FINITE_ELEMENT, **PLAIN, "Solver/Tolerance": 0.1},
    }
    steps = {"Loading/Steps": "0.02 to 0.22, 0.005 to 0.4, 0.02 to 2"}
    runs = study.each(
        lambda name: specimens.pinned_plate(
            study.cases, str(list(variants).index(name)), {**steps, **variants[name]}
        ),
        variants,
    )
    peaks = {name: specimens.two_peaks(run) for name, run in runs.items()}
    peaks["Griffith: J = Gc at the elastic notch"] = [
        specimens.pinned_plate_by_griffith(study.cases)
    ]
    study.table(
        ["", "first peak", "second peak"],
        [[name, *(f"{f:.0f} N at {u:.3g} mm" for f, u in pairs)] for name, pairs in peaks.items()],
    )


def notched_beam(study: Study) -> None:
    lower = {"Material/Critical energy release rate": 0.07}
    runs = [
        study.cases.run("notched_beam", CASES / "notched_beam.prm"),
        study.cases.run("less_tough", CASES / "notched_beam.prm", lower),
    ]
    study.table(["run", "peak, N"], [[run.folder.name, f"{-run.peak[0]:.0f}"] for run in runs])
    draw_columns(
        computed_curves([*runs], "opening_mouth", []),
        measured_curves(read_measured(CASES / "notched_beam.csv"), "1", ["2", "3"]),
        study.figures / "notched_beam.png",
    )
