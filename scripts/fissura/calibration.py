"""Fits keys of a case to measured curves.

SciPy's trust region method works on the logarithms of the keys. A run's curve is a little rough,
since its steps, its cells and its l follow the keys. So the derivatives come from changes of some
per cent, and the search ends once it moves by less than that roughness.
"""
import warnings
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Dict, List, Mapping, Optional, Sequence, Set, Tuple

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from .case import Case, Location, Settings, default_output, flattened
from .folder import Array
from .misfit import read_target
from .program import Error, InputError, Stopped
from .result import Result
from .running import PATIENCE, Job, folder_name, run_all

# As shares of a key: the change for a derivative, and the least one that is worth a run.
PROBE = 0.05
RESOLUTION = 0.001


@dataclass
class Test:
    """One of several measurements. What it leaves out comes from the call of `calibrate`."""

    measured: Any
    set: Settings = field(default_factory=dict)
    case: Optional[Case] = None
    x: Optional[str] = None
    y: Optional[str] = None
    measured_x: Optional[str] = None
    measured_y: Optional[str] = None

    __test__ = False  # it is none of a test runner's


@dataclass
class Fit:
    values: Dict[str, float]
    errors: Dict[str, float]  # the standard ones
    correlation: pd.DataFrame = field(repr=False)
    misfit: float  # the root mean square of the distance, as a share of the measured ranges
    converged: bool
    runs: int
    results: List[Result] = field(repr=False)  # with these values, for each measurement
    history: pd.DataFrame = field(repr=False)

    @property
    def result(self) -> Result:
        return self.results[0]


class Finished(Exception):
    pass


@dataclass
class Trial:
    point: Array
    results: List[Result]
    distances: Array
    is_beyond: Array


class Search:
    """A point has the logarithm of each key over its start."""

    def __init__(self, tests: List[Test], start: Mapping[str, float], folder: Path) -> None:
        self.tests, self.start, self.folder = tests, dict(start), folder
        self.targets = [
            read_target(test.measured, test.x or "", test.y or "", test.measured_x, test.measured_y)
            for test in tests
        ]
        self.counts = np.array([len(target.points) for target in self.targets])
        self.is_used = np.ones(self.counts.sum(), bool)
        self.trials: Dict[Tuple[float, ...], Optional[Trial]] = {}
        self.slopes: Optional[Tuple[Array, Array]] = None  # where they were taken, and themselves
        self.limits = np.outer([-1, 1], np.full(len(start), np.inf))
        self.folders: Set[Path] = set()
        self.most_runs = 0
        self.is_spent = False
        self.has_jumps = self.is_rough = False
        self.execute: Any = None

    def values(self, point: Array) -> Dict[str, float]:
        return {
            key: float(f"{first * np.exp(change):.6g}")
            for (key, first), change in zip(self.start.items(), point)
        }

    def job(self, test: Test, point: Array) -> Job:
        settings = flattened({**test.set, **self.values(point)})
        # Tests of one specimen share their runs.
        twin = next(i for i, other in enumerate(self.tests) if other.case is test.case)
        name = folder_name({**flattened(self.values(point)), **settings})
        return Job(test.case or "", settings, self.folder / (f"{twin}_{name}" if twin else name))

    def try_points(self, points: Sequence[Array]) -> List[Optional[Trial]]:
        """None for one at which a run fails, unless that is the first."""
        fresh = [point for point in points if tuple(point) not in self.trials]
        jobs = [[self.job(test, point) for test in self.tests] for point in fresh]
        unique = {job.folder: job for some in jobs for job in some}
        if self.slopes and len(self.folders | unique.keys()) > self.most_runs:
            self.is_spent = True
            raise Finished
        self.folders |= unique.keys()
        outcomes = dict(zip(unique, self.execute(list(unique.values()))))
        for point, some in zip(fresh, jobs):
            results = [outcomes[job.folder] for job in some]
            for error in results:
                if isinstance(error, Stopped) or (isinstance(error, Error) and not self.trials):
                    raise error
            has_failed = any(isinstance(result, Error) for result in results)
            self.trials[tuple(point)] = None if has_failed else self.compare(point, results)
        return [self.trials[tuple(point)] for point in points]

    def compare(self, point: Array, results: List[Result]) -> Trial:
        try:
            parts = [target.distances(result) for target, result in zip(self.targets, results)]
        except ValueError as error:
            raise InputError(str(error)) from None
        distances, is_beyond = map(np.concatenate, zip(*parts))
        return Trial(point.copy(), results, distances, is_beyond)

    def weighted(self, distances: Array) -> Array:
        """Each curve counts alike, however many points it has."""
        weights = np.repeat((self.counts * len(self.counts)) ** -0.5, self.counts)
        return (distances.T * weights).T[self.is_used]

    def cost(self, trial: Optional[Trial]) -> float:
        return float(np.linalg.norm(self.weighted(trial.distances))) if trial else np.nan

    def apart(self, one: Trial, other: Trial) -> float:
        return float(np.linalg.norm(self.weighted(one.distances - other.distances)))

    @property
    def best(self) -> Trial:
        return min(filter(None, self.trials.values()), key=self.cost)

    def residuals(self, point: Array) -> Array:
        # The worse the fit, the less a small move can matter.
        least = max(RESOLUTION, 0.2 * self.cost(self.best))
        if tuple(point) not in self.trials and np.abs(point - self.best.point).max() < least:
            raise Finished
        (trial,) = self.try_points([point])
        return self.weighted(trial.distances if trial else np.full(len(self.is_used), np.nan))

    def jacobian(self, point: Array) -> Array:
        if self.slopes is None or np.abs(point - self.slopes[0]).max() > PROBE / 2:
            steps = np.diag(np.where(point + PROBE > self.limits[1], -PROBE, PROBE))
            centre, *probes = self.try_points([point, *(point + steps)])
            columns, self.has_jumps = [], False
            for key, step, probe in zip(self.start, steps, probes):
                assert centre is not None
                # A jump, as to another crack, is no slope.
                sides = [probe] if probe else []
                if not probe or self.apart(probe, centre) > 1.5 * PROBE:
                    sides += filter(None, self.try_points([np.clip(point - step, *self.limits)]))
                sides = [side for side in sides if (side.point != point).any()]
                if not sides:
                    raise Error(f"the runs fail on both sides of {key} = {self.values(point)[key]}")
                self.has_jumps |= any(self.apart(side, centre) > 1.5 * PROBE for side in sides)
                side = min(sides, key=partial(self.apart, centre))
                columns.append((side.distances - centre.distances) / (side.point - point).sum())
                if self.slopes is None and np.abs(columns[-1]).max() < 1e-6:
                    raise InputError(
                        f"'{key}' does not change the curve at its start. Leave it out, "
                        "start it elsewhere, or let the steps go further."
                    )
            self.slopes = point.copy(), np.column_stack(columns)
        return self.weighted(self.slopes[1])

    def minimize(self) -> None:
        """A jump in the curves stops a descent short of what its slopes promise. Then it leaps."""
        while True:
            self.descend()
            best = self.best
            try:
                slopes, residuals = self.jacobian(best.point), self.weighted(best.distances)
                way = np.linalg.lstsq(slopes, -residuals, rcond=1e-2)[0]
                way = (
                    np.clip(best.point + way / max(1, np.abs(way).max()), *self.limits) - best.point
                )
                promised = float(np.linalg.norm(residuals + slopes @ way))
                self.is_rough = float(np.abs(way).max()) > 0.02 and promised < 0.7 * self.cost(best)
                self.is_rough |= self.has_jumps and self.cost(best) > 0.03
                for share in (1, 0.9, 0.75, 0.6, 0.45, 0.3):
                    if self.is_rough and self.best is best:
                        self.try_points([best.point + share * way])
            except Finished:
                return
            if self.best is best:
                return

    def descend(self) -> None:
        from scipy.optimize import least_squares  # which takes longer to import than many a run

        # SciPy's first region is as wide as the start is far from 0.
        origin = self.best.point
        try:
            least_squares(
                lambda change: self.residuals(origin + change),
                np.zeros(len(origin)),
                lambda change: self.jacobian(origin + change),
                bounds=tuple(self.limits - origin),
                x_scale=0.6,
                ftol=1e-4,
                gtol=None,
            )
        except Finished:
            pass

    def covariance(self) -> Array:
        """Of the logarithms, by White's estimate. Neighbours that err alike count as fewer."""
        assert self.slopes is not None
        residuals, slopes = self.weighted(self.best.distances), self.weighted(self.slopes[1])
        n_points, n_keys = slopes.shape
        inverse = np.linalg.inv(slopes.T @ slopes + 1e-14 * np.eye(n_keys))
        likeness = max(0, residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300))
        independent = max(n_keys + 1, n_points * (1 - likeness) / (1 + likeness))
        spread = (slopes.T * residuals**2) @ slopes * n_points / (independent - n_keys)
        return inverse @ spread @ inverse + RESOLUTION**2 * np.eye(n_keys)

    def reach_the_tails(self) -> None:
        """A case without steps would end soon after its peak."""
        for i, (target, result) in enumerate(zip(self.targets, self.best.results)):
            keys = result.parameters
            stop = "Loading/Stop at share of peak"
            if any(key.startswith(("Stage ", "Loading/Steps")) for key in keys):
                continue
            if float(keys[stop]) == 0 and target.last_share_of_peak < 0.8:
                share = max(0.05, round(0.9 * target.last_share_of_peak, 2))
                self.tests[i] = replace(self.tests[i], set={**self.tests[i].set, stop: share})
        self.trials.clear()


def gather_tests(measured: Any, common: Test) -> List[Test]:
    tests = []
    for one in measured if isinstance(measured, (list, tuple)) else [measured]:
        one = Test(**one) if isinstance(one, dict) and "measured" in one else one
        own = vars(one if isinstance(one, Test) else Test(one))
        test = replace(common, **{name: value for name, value in own.items() if value is not None})
        if not (test.x and test.y):
            raise InputError("name the columns of steps.csv that were measured, as x= and y=.")
        tests.append(replace(test, set={**flattened(common.set), **flattened(test.set)}))
    return tests


def calibrate(
    case: Case,
    measured: Any,
    x: Optional[str] = None,
    y: Optional[str] = None,
    start: Optional[Mapping[str, float]] = None,
    output: Optional[Location] = None,
    set: Optional[Settings] = None,
    bounds: Optional[Mapping[str, Tuple[float, float]]] = None,
    measured_x: Optional[str] = None,
    measured_y: Optional[str] = None,
    max_runs: Optional[int] = None,
    ranks: int = 1,
    workers: Optional[int] = None,
    overwrite: bool = False,
    progress: bool = True,
) -> Fit:
    """Changes the keys in `start` until the columns `x` and `y` follow the measurement.

    That is a file, a DataFrame, a `Test`, or a list of those. Keys keep their signs. The same call
    again goes on where it was stopped.
    """
    tests = gather_tests(measured, Test(None, set or {}, case, x, y, measured_x, measured_y))
    if not tests or not start or not all(np.isfinite(v) and v != 0 for v in start.values()):
        raise InputError("give a measurement, and in `start` a value other than 0 for each key.")
    search = Search(tests, start, Path(output or default_output(case, "_fit")))
    search.most_runs = max_runs or (14 * len(start) + 12) * len(tests)
    for key, ends in (bounds or {}).items():
        if key not in start or not min(ends) < start[key] < max(ends):
            raise InputError(f"'{key}' needs a start between its bounds.")
        ratios = np.maximum(np.sort(np.array(ends) / start[key]), 1e-300)
        search.limits[:, list(start).index(key)] = np.log(ratios)

    with tqdm(desc="calibrate", unit=" runs", delay=PATIENCE, disable=not progress) as bar:
        search.execute = lambda jobs: run_all(
            [replace(job, overwrite=overwrite) for job in jobs], ranks, workers, bar
        )
        search.try_points([np.zeros(len(start))])
        search.reach_the_tails()
        search.try_points([np.zeros(len(start))])
        search.minimize()
        if (is_beyond := search.best.is_beyond).any():
            if (~is_beyond).sum() <= len(start):
                raise InputError("the run ends before the measurement begins. Check the units.")
            search.is_used = ~is_beyond
            warnings.warn(
                f"{is_beyond.sum()} of {len(is_beyond)} measured points lie beyond the end of the "
                "run, and are left out. To use them, let the steps go further.",
                stacklevel=2,
            )
            search.minimize()
    return fit_of(search)


def fit_of(search: Search) -> Fit:
    best, keys, covariance = search.best, list(search.start), search.covariance()
    values, shares = search.values(best.point), np.sqrt(np.diag(covariance))
    history = pd.DataFrame(
        {**search.values(np.array(point)), "misfit": search.cost(trial)}
        for point, trial in search.trials.items()
    )
    history.to_csv(search.folder / "calibration.csv", index=False)
    doubts = dict.fromkeys(warning for result in best.results for warning in result.warnings)
    if search.is_spent:
        doubts[f"the fit has not settled in {len(search.folders)} runs. Raise max_runs."] = None
    elif search.is_rough:
        doubts[
            "the fit has stopped where a small change of the keys makes the curve jump, as when "
            "another crack wins. Take shorter steps near the peak, or start elsewhere."
        ] = None
    if (misfit := search.cost(best)) > 0.1:
        doubts[f"the best curve is {misfit:.0%} off. Check the units and the columns."] = None
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return Fit(
        values,
        {key: float(abs(values[key]) * share) for key, share in zip(keys, shares)},
        pd.DataFrame(covariance / np.outer(shares, shares), keys, keys),
        misfit,
        not (search.is_spent or search.is_rough),
        len(search.folders),
        best.results,
        history,
    )
