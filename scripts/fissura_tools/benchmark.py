"""Measures speed and memory, as ratios of whole processes in one run. Use a quiet machine."""
from statistics import median
from typing import Any, Dict, List, Sequence, Tuple

from .bandwidth import explicit_step, solver_kernels
from .cases import SQUARES
from .clusters import many_ranks
from .friction import friction_cost
from .machines import busy_core, portable
from .measures import failure_step, mean_distance
from .metals import against_calculix
from .runs import CASES, PLAIN, REFERENCE, Settings, TimedResults
from .same_answer import same_answer
from .speed_set import (
    adaptive_set,
    balance,
    bracket,
    broken_solid,
    cores,
    default_flux,
    longer_crack,
    speed_set,
    two_ranks,
)
from .study import Study
from .transport_study import driven_cracks

AMG_SOLVERS = ("trilinos amg", "petsc amg")
ROUNDS = 3
# By dimension: the small and the large grid as cells a side and refinements, and the load steps.
GRIDS = {2: ((33, 2), (13, 5), "1e-4 to 0.004"), 3: ((3, 3), (13, 2), "1e-4 to 0.002")}


def outside_solver(run: TimedResults) -> float:
    phases = run.summary["seconds_per_phase"]
    solving = phases["mechanics_solve"] + phases["phase_field_solve"]
    return float(1 - solving / run.steps["seconds"].sum())


def methods(study: Study) -> None:
    cases: Dict[str, Any] = {
        "shear, triangles, 1": (REFERENCE / "shear.prm", {}),
        "tension, squares, 4": (CASES / "tension.prm", {**SQUARES, "Mesh/Constants": ""}),
        "tension, triangles, 2": (REFERENCE / "tension.prm", {}),
    }
    runs = study.each(
        lambda key: study.cases.run(
            " ".join(key).replace(",", ""),
            cases[key[0]][0],
            {
                **cases[key[0]][1],
                **(PLAIN if key[1] == "plain" else {}),
                "Solver/Linear solver": "direct",
            },
        ),
        [(name, method) for method in ("plain", "accelerated") for name in cases],
    )
    rows = []
    for name in cases:
        plain, fast = runs[name, "plain"], runs[name, "accelerated"]
        same = (
            f"mean distance {mean_distance(fast.reaction, plain.reaction):.3%}"
            if "shear" in name
            else f"fails in step {failure_step(fast)}, plain {failure_step(plain)}"
        )
        rows.append(
            [
                name,
                f"{plain.seconds:.0f}",
                f"{plain.seconds / fast.seconds:.1f}",
                same,
                f"{outside_solver(plain):.0%}",
            ]
        )
    study.table(
        [
            "case, l/h",
            "plain, s",
            "plain / accelerated",
            "same answer",
            "plain iteration outside the linear solver",
        ],
        rows,
    )


def unknowns(run: TimedResults) -> int:
    return int(run.summary["displacement_unknowns"] + run.summary["phase_field_unknowns"])


def seconds_per_iteration(run: TimedResults) -> float:
    return float(run.steps["seconds"].sum() / run.summary["iterations"])


def spread(values: Sequence[float], digits: int) -> str:
    return f"{median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def multigrid_rows(study: Study, dim: int, solver: str) -> Tuple[List[Any], List[Any]]:
    """One row of times, and one of memory and CG steps."""
    small_grid, large_grid, steps = GRIDS[dim]

    def run(name: str, grid: Tuple[int, int], more: Settings, ranks: int = 1) -> TimedResults:
        return study.cases.cracked_box(f"{solver} {dim}D {name}", dim, grid, solver, more, ranks)

    # The runs of a ratio follow each other, so that a drift of the machine's speed cancels.
    loading = {"Loading/Steps": steps}
    rounds = [
        (
            run(f"small {i}", small_grid, loading),
            run(f"large {i}", large_grid, loading),
            run(f"large on two ranks {i}", large_grid, loading, 2),
        )
        for i in range(ROUNDS)
    ]
    small, large, _ = rounds[0]
    fixed = run("tiny", (4, 0), {}).summary["peak_memory_bytes"]
    memory = [size.summary["peak_memory_bytes"] - fixed for size in (small, large)]
    # Plain steps solve to seven digits, which is what tells preconditioners apart.
    intact = {"Initial cracks/Segments": "", "Initial cracks/Discs": ""}
    counted = [
        run("intact", large_grid, {**PLAIN, **intact}).steps,
        run("open", large_grid, PLAIN).steps,
    ]
    name = f"{dim}D, {solver}"
    return [
        name,
        unknowns(large),
        f"{median(one.seconds for _, one, _ in rounds):.1f}",
        spread([one.seconds / two.seconds for _, one, two in rounds], 2),
        f"{large.summary['cells'] / small.summary['cells']:.1f}",
        spread([seconds_per_iteration(b) / seconds_per_iteration(a) for a, b, _ in rounds], 1),
    ], [
        name,
        f"{memory[1] / memory[0]:.1f}",
        f"{memory[1] / unknowns(large):.0f}",
        " / ".join(f"{s['linear_iterations'][0] / s['iterations'][0]:.0f}" for s in counted),
    ]


def multigrid(study: Study) -> None:
    rows = [multigrid_rows(study, dim, solver) for dim in GRIDS for solver in AMG_SOLVERS]
    study.table(
        [
            "case",
            "unknowns",
            "one rank, s",
            "one rank / two",
            "cells, large / small",
            "time per iteration, large / small",
        ],
        [times for times, _ in rows],
    )
    study.table(
        ["case", "memory, large / small", "bytes per unknown", "CG steps, intact / open"],
        [sizes for _, sizes in rows],
    )


def large_solid(study: Study) -> None:
    run = study.cases.cracked_box(
        "large solid", 3, (5, 4), "automatic", {"Loading/Steps": "0.001 to 0.001"}, 2
    )
    memory = run.summary["peak_memory_bytes"]
    study.table(
        ["hexahedra", "unknowns", "iterations", "seconds", "memory, GB", "bytes per unknown"],
        [
            [
                run.summary["cells"],
                unknowns(run),
                run.summary["iterations"],
                f"{run.seconds:.0f}",
                f"{memory / 1e9:.1f}",
                f"{memory / unknowns(run):.0f}",
            ]
        ],
    )


PARTS = (
    *(speed_set, adaptive_set, default_flux, longer_crack, methods, same_answer, cores, multigrid),
    *(large_solid, broken_solid, solver_kernels, explicit_step, portable),
    *(bracket, two_ranks, busy_core, many_ranks, balance, friction_cost, against_calculix),
    driven_cracks,
)
