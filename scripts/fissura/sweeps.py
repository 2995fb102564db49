"""One case with many values of its keys."""
import itertools
import warnings
from pathlib import Path
from typing import Any, Callable, Dict, Iterable, List, Mapping, Optional, Sequence, Union

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from .case import Case, Location, Settings, default_output, flattened
from .program import InputError, NotConverged, Stopped
from .result import Result
from .running import PATIENCE, Job, folder_name, run_all

MOST_RUNS = 100000
Values = Union[Mapping[str, Iterable[Any]], Sequence[Settings]]


def combinations(values: Values) -> List[Dict[str, Any]]:
    if not isinstance(values, Mapping):
        return [dict(one) for one in values]
    lists = [
        [some] if isinstance(some, str) or not isinstance(some, Iterable) else list(some)
        for some in values.values()
    ]
    if (count := np.prod([float(len(some)) for some in lists])) > MOST_RUNS:
        raise InputError(f"this makes {count:.3g} runs, and the limit is {MOST_RUNS}.")
    return [dict(zip(values, one)) for one in itertools.product(*lists)]


def sweep(
    case: Case,
    values: Values,
    output: Optional[Location] = None,
    set: Optional[Settings] = None,
    measure: Optional[Callable[[Result], Mapping[str, Any]]] = None,
    ranks: int = 1,
    workers: Optional[int] = None,
    overwrite: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Runs every combination of `values`, or each dictionary of a list, on all cores.

    The table has a row for each, also if it fails, and is saved as sweep.csv. `measure` gives
    further columns. The same call again does only what is still to be done.
    """
    folder = Path(output or default_output(case, "_sweep"))
    points = combinations(values)
    names = [folder_name(flattened(point)) for point in points]
    jobs = {
        name: Job(case, {**flattened(set), **flattened(point)}, folder / name, overwrite)
        for name, point in zip(names, points)
    }
    with tqdm(
        total=len(jobs), desc="sweep", unit="run", delay=PATIENCE, disable=not progress
    ) as bar:
        outcomes = dict(zip(jobs, run_all(list(jobs.values()), ranks, workers, bar)))

    rows: List[Dict[str, Any]] = []
    for name, point in zip(names, points):
        outcome = outcomes[name]
        row: Dict[str, Any] = {
            **point,
            "status": "finished",
            "failure_load": np.nan,
            "peak_reaction": np.nan,
        }
        if isinstance(outcome, Result):
            row.update(failure_load=outcome.failure_load, peak_reaction=outcome.peak_reaction)
            row.update(measure(outcome) if measure else {}, warnings="\n".join(outcome.warnings))
        else:
            kinds = {NotConverged: "not converged", Stopped: "stopped"}
            row.update(status=kinds.get(type(outcome), "failed"), error=str(outcome))
        rows.append({"error": "", "warnings": "", **row, "output": str(folder / name)})
    if not rows:
        raise InputError("there is nothing to sweep. Give each key at least one value.")
    table = pd.DataFrame(rows).astype({"failure_load": float, "peak_reaction": float})
    last = ["warnings", "error", "output"]
    table = table[[name for name in table if name not in last] + last]
    folder.mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / "sweep.csv", index=False)
    for column, verb in (("error", "failed"), ("warnings", "warned")):
        if said := [text for text in table[column] if text]:
            warnings.warn(f"{len(said)} of {len(rows)} runs {verb}, as in: {said[0]}", stacklevel=2)
    return table
