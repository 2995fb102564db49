"""A run's results as tables and arrays."""
from pathlib import Path
from typing import Any, Dict, List, Optional

import pandas as pd

from .case import Location
from .folder import Frame, Results
from .program import InputError
from .report import write_report


class Result:
    """What a results folder holds. doc/results.md names its columns and fields."""

    def __init__(self, folder: Location) -> None:
        self.folder = Path(folder).absolute()
        if not (self.folder / "steps.csv").is_file():
            raise InputError(f"{folder} has no steps.csv. Name a results folder.")
        self._files = Results(self.folder)
        self.summary: Dict[str, Any] = self._files.summary
        self.steps = pd.DataFrame(self._files.steps).astype({"step": int})
        self.parameters: Dict[str, str] = self._files.parameters
        self.choices: List[str] = self._files.choices

    def __repr__(self) -> str:
        state = self.summary.get("status", "failed")
        return f"<Result {self.folder}: {state}, failure load {self.failure_load}>"

    @property
    def failure_load(self) -> Optional[float]:
        """The t at which the body gave way, if it did."""
        return self.summary.get("failure_load")

    @property
    def peak_reaction(self) -> Optional[float]:
        """The largest of the reaction that t drives, with its sign."""
        return self._files.peak[0] if self._files.has_reaction and len(self.steps) else None

    @property
    def warnings(self) -> List[str]:
        return list(self.summary.get("warnings", []))

    @property
    def cracks(self) -> pd.DataFrame:
        """A row for each tip in each step."""
        path = self.folder / "cracks.csv"
        return pd.read_csv(path) if path.exists() else pd.DataFrame()

    @property
    def field_steps(self) -> List[int]:
        """The steps that have fields."""
        return [int(path.stem.split("-")[1]) for path in self._files.frame_files]

    def fields(self, step: Optional[int] = None) -> Frame:
        """Those of a step, or the last, as in `result.fields()["stress"]`."""
        steps = self.field_steps
        if not steps or step not in (None, *steps):
            raise InputError(
                f"{self.folder} has fields for the steps {steps}. For more, set "
                "'Output/Fields every' to 1."
            )
        return self._files.frame(-1 if step is None else steps.index(step))

    def report(self, path: Optional[Location] = None) -> Path:
        """Writes one HTML file, and returns its path."""
        page = Path(path or self.folder / "report.html")
        write_report(self._files, page)
        return page


def load(folder: Location) -> Result:
    """The results of an earlier run, or of one that is still going."""
    return Result(folder)
