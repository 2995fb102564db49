"""What each rank reads, holds and sends, against the number of ranks."""
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Dict, List, Sequence, Tuple

from fissura.folder import Results

from .runs import CASES, PROGRAM, Settings, command, environment
from .study import Study

RANKS = (2, 4, 16, 64)
TRIANGLES: Settings = {
    "Mesh/Constants": "ratio = 2",
    "Mesh/Global refinements": 3,
    "Solver/Linear solver": "trilinos amg",
    "Output/Fields every": 0,
}
# When the program ends, the kernel adds its reads to those of the shell that waits for it.
COUNT_READS = '"$@" && grep rchar /proc/$$/io > "$0/reads.$$"'


@dataclass
class Traffic:
    """Of the busiest rank."""

    bytes_read: int
    messages: int
    bytes_sent: int
    partners: int


def sent_by(profile: Path) -> Tuple[int, int, int]:
    """From Open MPI's monitoring, in which collectives count by the messages that they take."""
    rows = re.findall(r"^E\s+\d+\s+\d+\s+(\d+) bytes\s+(\d+) msgs", profile.read_text(), re.M)
    return sum(int(n) for _, n in rows), sum(int(size) for size, _ in rows), len(rows)


def watch(
    case: Path, folder: Path, settings: Settings, ranks: int, options: Sequence[str]
) -> Traffic:
    """Runs a case on several ranks. Messages are counted only under Open MPI."""
    counts = folder.with_name(folder.name + "-counts")
    shutil.rmtree(counts, ignore_errors=True)
    counts.mkdir(parents=True)
    words = command(case, folder, settings, ranks, 1, options)
    start = words.index(str(PROGRAM))
    monitoring: Dict[str, str] = {
        "OMPI_MCA_pml_monitoring_enable": "1",
        "OMPI_MCA_pml_monitoring_enable_output": "3",
        "OMPI_MCA_pml_monitoring_filename": str(counts / "sent"),
    }
    done = subprocess.run(
        [*words[:start], "sh", "-c", COUNT_READS, str(counts), *words[start:]],
        env={**environment(), **monitoring},
        capture_output=True,
        text=True,
    )
    if done.returncode != 0:
        raise RuntimeError(f"{words} ended with status {done.returncode}:\n{done.stderr}")
    reads = sorted(int(file.read_text().split()[1]) for file in counts.glob("reads.*"))
    sent = [sent_by(profile) for profile in counts.glob("sent.*")] or [(0, 0, 0)]
    return Traffic(reads[-1], *(max(column) for column in zip(*sent)))


def checkpoint_size(folder: Path) -> int:
    newest = sorted(folder.glob("checkpoint-*"))[-1]
    return sum(file.stat().st_size for file in newest.iterdir())


def bytes_read_on_resume(case: Path, folder: Path, settings: Settings, ranks: int) -> int:
    """By the busiest rank, beyond what starting up takes."""
    return (
        watch(case, folder, settings, ranks, ["--resume"]).bytes_read
        - watch(case, folder, settings, ranks, ["--check"]).bytes_read
    )


def many_ranks(study: Study) -> None:
    """A notched square of triangles, on more ranks than there are cores. Nothing is timed."""
    case = CASES / "tension.prm"
    first = {**TRIANGLES, "Loading/Steps": "1e-3 to 0.001"}
    further = {**TRIANGLES, "Loading/Steps": "1e-3 to 0.003"}
    tiny = {**first, "Mesh/Constants": "ratio = 0.5", "Mesh/Global refinements": 0}
    rows: List[List[object]] = []
    for n in RANKS:
        folder = study.cases.folder / f"ranks-{n}"
        fixed = study.cases.run("tiny", case, tiny, ranks=n).summary["held_memory_bytes"] / n
        short = watch(case, folder, first, n, ["--overwrite"])
        whole = watch(case, folder, further, n, ["--overwrite"])
        run = Results(folder)
        iterations = run.steps["iterations"][1:].sum()
        held = run.summary["held_memory_bytes_per_rank"] - fixed
        rows.append(
            [
                n,
                run.summary["cells"] // n,
                f"{run.peak[0]:.3f}",
                f"{held / 1e6:.0f}",
                f"{held * n / run.summary['cells']:.0f}",
                f"{bytes_read_on_resume(case, folder, further, n) / checkpoint_size(folder):.1%}",
                len(list((folder / "fields").iterdir())),
                f"{run.steps['linear_iterations'][1:].sum() / iterations:.1f}",
                f"{(whole.messages - short.messages) / iterations:.0f}",
                f"{(whole.bytes_sent - short.bytes_sent) / iterations / 1e3:.0f}",
            ]
        )
    study.table(
        [
            "ranks",
            "cells a rank",
            "last load, N",
            "held, MB",
            "held, bytes a cell",
            "read of the checkpoint",
            "files a frame",
            "CG steps an iteration",
            "messages an iteration",
            "sent an iteration, kB",
        ],
        rows,
    )
