"""Starts the program, for the tests and the studies."""
import subprocess
import time
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence

from fissura.folder import Results
from fissura.program import command, environment, find_program

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "prm"
REFERENCE = ROOT / "tests" / "data" / "reference"
PROGRAM = find_program()

Settings = Mapping[str, Any]
PLAIN = {"Solver/Method": "alternate minimization"}
FINITE_ELEMENT = {"Model/Phase field discretization": "finite element"}


class TimedResults(Results):
    """Results with the wall time of the whole process."""

    @property
    def seconds(self) -> float:
        return float((self.folder / "timing.txt").read_text().splitlines()[0])


def run(
    case: Path,
    folder: Path,
    settings: Optional[Settings] = None,
    ranks: int = 1,
    threads: int = 1,
    reuse: bool = False,
    program: Optional[Path] = None,
    options: Sequence[str] = (),
) -> TimedResults:
    """Runs a case to its end. With `reuse`, a finished run of the same command stands for it."""
    words = command(case, folder, settings, ranks, threads, ["--overwrite", *options])
    timing = folder / "timing.txt"
    description = [word for word in words if word not in (str(PROGRAM), str(folder))]
    words[words.index(str(PROGRAM))] = str(program or PROGRAM)
    if not (reuse and timing.exists() and timing.read_text().splitlines()[1:] == description):
        timing.unlink(missing_ok=True)
        start = time.perf_counter()
        done = subprocess.run(words, env=environment(), capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(
                f"{words} ended with status {done.returncode}:\n"
                f"{done.stdout[-1000:]}{done.stderr}"
            )
        timing.write_text("\n".join([str(time.perf_counter() - start), *description]))
    return TimedResults(folder)
