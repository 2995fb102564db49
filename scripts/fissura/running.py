"""Runs a case, or several at once. A run that has been done is not done again."""
import hashlib
import json
import os
import re
import warnings
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Dict, List, Optional, Sequence, Union

from tqdm.auto import tqdm

from .case import Case, Location, Settings, case_file, case_text, default_output, overrides
from .program import Error, InputError, Processes, command
from .result import Result

# A progress bar shows once the work has taken so many seconds.
PATIENCE = 1


@dataclass
class Job:
    case: Case
    settings: Settings
    folder: Path
    overwrite: bool = False
    resume: bool = False

    def execute(
        self,
        processes: Processes,
        ranks: int,
        threads: Optional[int],
        on_line: Callable[[str], Any] = len,
    ) -> Result:
        settings = overrides(self.case, self.settings)
        checksum = hashlib.sha256(case_text(self.case).encode()).hexdigest()
        request = json.dumps({"case": checksum, "set": settings}, indent=1, sort_keys=True)
        record = self.folder / "request.json"
        options = self._options(record.exists() and record.read_text() == request)

        def follow(line: str) -> None:
            # By the head of its table the program has taken the folder, and removed what it had.
            if line.startswith("  step"):
                record.write_text(request)
            on_line(line)

        with case_file(self.case) as path:
            try:
                processes.execute(
                    command(path, self.folder, settings, ranks, threads, options), follow
                )
            except InputError as error:
                raise InputError(in_python(str(error))) from None
        return Result(self.folder)

    def _options(self, is_same_request: bool) -> List[str]:
        if self.overwrite:
            return ["--overwrite"]
        if not (self.folder / "steps.csv").exists() or not (is_same_request or self.resume):
            return []
        # The program knows whether the files that the case names are the same too.
        is_done = is_same_request and Result(self.folder).summary.get("status") == "finished"
        return ["--resume", "--check"] if is_done else ["--resume"]


def in_python(message: str) -> str:
    message = re.sub(r"--(overwrite|resume)\b", r"\1=True", message)
    message = message.replace("this folder has results", "this folder has other results")
    return re.sub(r"^--set:", "set:", message).replace("--output", "output=")


def run(
    case: Case,
    set: Optional[Settings] = None,
    output: Optional[Location] = None,
    ranks: int = 1,
    threads: Optional[int] = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = True,
) -> Result:
    """Runs a .prm file, or a dictionary of its sections, with the keys in `set` changed.

    The same call again returns the results that are there, or goes on where it was stopped. Other
    results in `output` are left alone, unless they are to be overwritten or resumed.
    """
    job = Job(case, set or {}, Path(output or default_output(case)), overwrite, resume)
    with tqdm(desc="fissura", unit=" steps", delay=PATIENCE, disable=not progress) as bar:

        def show(line: str) -> None:
            if re.match(r"\s+(\d+|\.\.\.) ", line):
                bar.set_postfix_str(line.strip() if "..." in line else "", refresh=False)
                bar.update(int("..." not in line))

        result = job.execute(Processes(), ranks, threads, show)
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    return result


def check(case: Case, set: Optional[Settings] = None, draw: Optional[Location] = None) -> str:
    """Checks a case without solving, and describes its mesh. `draw` names an .svg file."""
    lines: List[str] = []
    options = ["--check", *(["--draw", os.path.abspath(draw)] if draw else [])]
    with case_file(case) as path:
        words = command(path, default_output(case), overrides(case, set), 1, None, options)
        Processes().execute(words, lines.append)
    return "\n".join(lines)


def run_all(
    jobs: Sequence[Job], ranks: int, workers: Optional[int], bar: Any
) -> List[Union[Result, Error]]:
    """With all cores busy. Each that ends moves the progress bar on."""
    cores = max(1, len(os.sched_getaffinity(0)) // ranks)
    workers = max(1, min(workers or cores, len(jobs)))
    processes = Processes()

    def attempt(job: Job) -> Union[Result, Error]:
        try:
            # Threads would change the rounding from one call to the next.
            return job.execute(processes, ranks, 1)
        except Error as error:
            return error

    with ThreadPoolExecutor(workers) as pool:
        futures = [pool.submit(attempt, job) for job in jobs]
        try:
            for future in as_completed(futures):
                future.result()
                bar.update()
        except BaseException:
            processes.stop()
            raise
    return [future.result() for future in futures]


def folder_name(values: Dict[str, str]) -> str:
    """One that tells the values, and that no other values have."""
    words = ",".join(f"{key.rsplit('/', 1)[-1]}={value}" for key, value in values.items())
    checksum = hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()
    return re.sub(r"[^A-Za-z0-9.,=+-]", "_", words)[:80] + "_" + checksum[:8]
