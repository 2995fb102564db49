"""Finds and starts the program, and turns its exit statuses into exceptions."""
import os
import shlex
import shutil
import subprocess
import threading
from pathlib import Path
from tempfile import TemporaryFile
from typing import Callable, Dict, List, Mapping, Optional, Sequence, Set


class Error(RuntimeError):
    """The program has failed. The text is its own."""


class InputError(Error):
    """The case has a mistake. Nothing was solved."""


class NotConverged(Error):
    """A step did not converge. `fissura.load` gives the earlier ones."""


class Stopped(Error):
    """By a signal, or for want of memory. The same call goes on from its checkpoint."""


def find_program() -> Path:
    """The one that FISSURA names, or that of this checkout or installation, or of the PATH."""
    if named := os.environ.get("FISSURA"):
        return Path(shutil.which(named) or named)
    scripts = Path(__file__).resolve().parents[1]
    for path in (scripts / "../build/fissura", scripts / "../../../bin/fissura"):
        if path.is_file():
            return path.resolve()
    if found := shutil.which("fissura"):
        return Path(found)
    raise Error("cannot find the program fissura. Put it on the PATH, or set FISSURA to its path.")


def environment() -> Dict[str, str]:
    """Open MPI needs leave to run as root and to oversubscribe, and should not bind."""
    return {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_hwloc_base_binding_policy": "none",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # the same, for Open MPI 5
        "PRTE_MCA_hwloc_default_binding_policy": "none",
        **os.environ,
    }


def command(
    case: Path,
    folder: Path,
    settings: Optional[Mapping[str, object]] = None,
    ranks: int = 1,
    threads: Optional[int] = 1,
    options: Sequence[str] = (),
) -> List[str]:
    """With `threads` None, the program picks them."""
    launcher = shlex.split(os.environ.get("MPIEXEC", "mpirun")) + ["-n", str(ranks)]
    overrides = [
        word for key, value in (settings or {}).items() for word in ("--set", f"{key}={value}")
    ]
    return [
        *(launcher if ranks > 1 else []),
        str(find_program()),
        os.path.join("." if str(case).startswith("-") else "", case),
        "--output",
        os.path.join("." if str(folder).startswith("-") else "", folder),
        *(["--threads", str(threads)] if threads else []),
        *overrides,
        *options,
    ]


class Processes:
    """Those of one call, which end with it."""

    def __init__(self) -> None:
        self._running: Set["subprocess.Popen[str]"] = set()
        self._lock = threading.Lock()
        self._is_stopped = False

    def stop(self) -> None:
        """Each writes a checkpoint."""
        with self._lock:
            self._is_stopped = True
            for process in self._running:
                process.terminate()

    def execute(self, words: List[str], on_line: Callable[[str], None]) -> None:
        with TemporaryFile("w+", encoding="utf-8", errors="replace") as errors:
            with self._lock:
                if self._is_stopped:
                    raise Stopped("stopped before the run began")
                try:
                    process = subprocess.Popen(
                        words,
                        env=environment(),
                        stdin=subprocess.DEVNULL,
                        stdout=subprocess.PIPE,
                        stderr=errors,
                        encoding="utf-8",
                        errors="replace",
                    )
                except OSError as error:
                    raise Error(f"cannot start {words[0]}: {error.strerror}.") from None
                self._running.add(process)
            try:
                for line in process.stdout or []:
                    on_line(line.rstrip("\n"))
            except BaseException:
                process.terminate()
                raise
            finally:
                process.communicate()
                with self._lock:
                    self._running.remove(process)
            if status := process.returncode:
                errors.seek(0)
                raise failure(status, errors.read())


def failure(status: int, output: str) -> Error:
    """`output` may have mpirun's own complaints after the program's."""
    own = [line[len("Error: "):] for line in output.split("\n") if line.startswith("Error: ")]
    message = "\n".join(own) or output.strip()
    if status == 4:
        return Stopped(message or "the run was stopped by a signal, with a checkpoint written")
    kind = {2: InputError, 3: NotConverged}.get(status, Error)
    return kind(message or f"the program ended with the status {status}")
