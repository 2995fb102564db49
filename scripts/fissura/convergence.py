"""The failure load for an l and cells of no size, with an error bar.

One series of runs shortens l at a fixed l / h, and one run has finer cells at the first l. Each
is carried to its limit by Richardson's method. As in Roache's grid convergence index, the bar is a
multiple of how far that goes beyond the runs.
"""
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Dict, List, Optional, Tuple

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from .case import Case, Location, Settings, default_output
from .program import Error, InputError
from .result import Result
from .running import PATIENCE, Job, run_all

CELLS = "Mesh/Adaptive cells per length scale"
REFINEMENTS = "Mesh/Global refinements"
# With the order of convergence borne out by the runs, and without.
SAFETY, UNPROVEN_SAFETY = 1.25, 2


@dataclass
class Convergence:
    failure_load: float
    error: float  # the true one is within so much of it
    converged: bool  # false if a shorter l changes the load ever more. The error is then infinite
    table: pd.DataFrame = field(repr=False)
    results: List[Result] = field(repr=False)


def finer(parameters: Dict[str, str], shortening: float, splitting: int) -> Settings:
    """The keys for an l that is so many times shorter, and so many times as many cells in it."""
    settings = {
        key: f"({value}) / {shortening}"
        for key, value in parameters.items()
        if key.endswith("/Length scale") and shortening != 1
    }
    if float(parameters[CELLS]) > 0:
        return {**settings, CELLS: float(parameters[CELLS]) * splitting}
    levels = int(parameters[REFINEMENTS]) + round(np.log2(shortening * splitting))
    return {**settings, REFINEMENTS: levels}


def limit_of(loads: List[float], ratio: float, noise: float) -> Tuple[float, float]:
    """Of a series whose length falls by `ratio` each time, and the doubt in it."""
    changes = np.diff(loads)
    last = changes[-1]
    if len(changes) == 1:
        return loads[-1] + last / (ratio - 1), UNPROVEN_SAFETY * abs(last) / (ratio - 1)
    if last * changes[-2] <= 0 or np.abs(changes[-2:]).max() < 3 * noise:
        return loads[-1], SAFETY * np.abs(changes[-2:]).max()
    if abs(last) > abs(changes[-2]) and abs(last) > 0.05 * abs(loads[-1]):
        return loads[-1], np.inf
    # The errors of these models go with a power of l from 1/2 to 2.
    rest = last / (np.clip(changes[-2] / last, ratio**0.5, ratio**2) - 1)
    safety = SAFETY if changes[-2] / last > ratio**0.5 else UNPROVEN_SAFETY
    return loads[-1] + rest, safety * max(abs(rest), abs(last) / (ratio - 1))


def delay_of_bare_slit(run: Result) -> float:
    """The share by which the load may lie above Griffith's for any l, if the tips have no seed."""
    keys = run.parameters
    has_slit = run.steps.filter(like="true_crack").iloc[0].sum() > 0 and not any(
        re.match(r"Initial cracks/(Segments|Discs|Polygons)", key) for key in keys
    )
    is_at2 = keys["Model/Crack density"] == "AT2"
    return has_slit * (0.1 if is_at2 else 0.25 if keys["Model/Slit tips"] == "bare" else 0)


def converge(
    case: Case,
    set: Optional[Settings] = None,
    output: Optional[Location] = None,
    levels: Optional[int] = None,
    quantity: Optional[Callable[[Result], Optional[float]]] = None,
    ranks: int = 1,
    workers: Optional[int] = None,
    overwrite: bool = False,
    progress: bool = True,
) -> Convergence:
    """Runs a case with `levels` length scales, each half the last, and once with finer cells.

    There are 3 levels in 2D and 2 in 3D. With 1, only the cells change. `quantity` picks another
    number of a result than its failure load.
    """
    folder = Path(output or default_output(case, "_convergence"))

    def solved(jobs: List[Job]) -> List[Result]:
        outcomes = run_all(jobs, ranks, workers, bar)
        for outcome in outcomes:
            if isinstance(outcome, Error):
                raise outcome
        return [outcome for outcome in outcomes if isinstance(outcome, Result)]

    def value_of(result: Result) -> float:
        if (value := quantity(result) if quantity else result.failure_load) is None:
            raise InputError(
                f"{result.folder}: the body has not given way. Leave out 'Steps', or go further."
            )
        return value

    with tqdm(desc="converge", unit="run", delay=PATIENCE, disable=not progress) as bar:
        (first,) = solved([Job(case, set or {}, folder / "as_given", overwrite)])
        value_of(first)
        parameters = first.parameters
        # Where a strength sets l, that is a property of the material.
        is_free = any(key.endswith("/Length scale") for key in parameters)
        is_tied = parameters["Model/Crack density"] != "cohesive" and any(
            key.endswith("/Tensile strength") and key.startswith("Material") for key in parameters
        ) and parameters["Model/Energy split"] != "strength surface"
        count = levels or 5 - first.summary["dimension"]
        plan = [(2**level, 1) for level in range(count if is_free and not is_tied else 1)]
        plan += [(1, 2)] if len(plan) > 1 else [(1, 2), (1, 4)][: 4 - first.summary["dimension"]]
        bar.total = len(plan)
        # The resolved case keeps the laws that the program picked for the first l.
        resolved = first.folder / "parameters.prm"
        name = "l_by_%d_cells_times_%d"
        jobs = [
            Job(resolved, finer(parameters, *one), folder / (name % one), overwrite)
            for one in plan[1:]
        ]
        results = [first, *solved(jobs)]

    table = pd.DataFrame(plan, columns=["length_scale_divided_by", "cells_per_length_times"])
    table["cells"] = [result.summary["cells"] for result in results]
    table["failure_load"] = loads = [value_of(result) for result in results]
    table["output"] = [str(result.folder) for result in results]
    table.to_csv(folder / "convergence.csv", index=False)

    noise = max(float(parameters["Solver/Peak tolerance"]), 0.005) * abs(loads[0])
    of_length = [load for load, one in zip(loads, plan) if one[1] == 1]
    of_cells = [load for load, one in zip(loads, plan) if one[0] == 1]
    sharp, doubt = limit_of(of_length, 2, noise) if len(of_length) > 1 else (loads[0], 0.0)
    fine, doubt_of_cells = limit_of(of_cells, 2, noise)
    estimate = sharp * fine / loads[0]
    error = float(np.linalg.norm([doubt, doubt_of_cells]) + noise)
    doubts = dict.fromkeys(warning for result in results for warning in result.warnings)
    if delay := delay_of_bare_slit(first):
        error += delay * abs(estimate)
        doubts[
            f"a slit's bare tip starts late for any l, so the bar is {delay:.0%} wider. Give the "
            "material's 'Tensile strength' in place of its 'Length scale'."
        ] = None
    if np.isinf(error):
        doubts[
            "the load has no limit as l shrinks. Without a crack, l stands for the strength: give "
            "the material's 'Tensile strength' in its place, or pass levels=1."
        ] = None
    for message in doubts:
        warnings.warn(message, stacklevel=2)
    return Convergence(float(estimate), error, bool(np.isfinite(error)), table, results)
