"""Writes and runs decks for CalculiX, an independent code for metals before they crack."""
import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Dict, Iterable, List, Sequence, Tuple

import numpy as np

from fissura.folder import Array

Position = Tuple[float, ...]


@dataclass
class Grid:
    """The nodes are numbered from 1."""

    positions: List[Position]
    element: str
    cells: List[List[int]]

    def lines(self, sets: Dict[str, Callable[[Position], bool]]) -> List[str]:
        """The mesh, with a set of nodes for each condition."""
        lines = ["*NODE"]
        for number, position in enumerate(self.positions, 1):
            lines.append(f"{number}, " + ", ".join(f"{x:.10g}" for x in position))
        lines.append(f"*ELEMENT, TYPE={self.element}, ELSET=body")
        lines += [", ".join(map(str, [number, *cell])) for number, cell in enumerate(self.cells, 1)]
        for name, holds in sets.items():
            lines.append(f"*NSET, NSET={name}")
            lines += [f"{number}," for number, at in enumerate(self.positions, 1) if holds(at)]
        return lines


def grid(
    element: str,
    corners: Sequence[Tuple[int, ...]],
    counts: Sequence[int],
    place: Callable[..., Position],
) -> Grid:
    """`corners` are a cell's nodes in halves of it, and `place` maps the unit square or cube."""
    numbers: Dict[Tuple[int, ...], int] = {}
    cells = [
        [
            numbers.setdefault(tuple(2 * i + k for i, k in zip(cell, corner)), len(numbers) + 1)
            for corner in corners
        ]
        for cell in np.ndindex(*counts)
    ]
    positions = [place(*(i / (2 * n) for i, n in zip(index, counts))) for index in numbers]
    return Grid(positions, element, cells)


SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
SERENDIPITY = SQUARE + [(1, 0), (2, 1), (1, 2), (0, 1)]
CUBE = [(*corner, z) for z in (0, 2) for corner in SQUARE]


def metal(
    young_modulus: float, poisson_ratio: float, flow: Iterable[Tuple[float, float]]
) -> List[str]:
    """`flow` has pairs of plastic strain and stress."""
    return [
        "*MATERIAL, NAME=metal",
        "*ELASTIC",
        f"{young_modulus}, {poisson_ratio}",
        "*PLASTIC",
        *(f"{stress:.8g}, {strain:.8g}" for strain, stress in flow),
        "*SOLID SECTION, ELSET=body, MATERIAL=metal",
    ]


@dataclass
class Answer:
    seconds: float
    printed: str

    def history(self, heading: str) -> Array:
        """For each increment, its time and the last three numbers of the line below the heading."""
        found = re.findall(rf"{heading}.* time +(\S+)\s+(.*)", self.printed, re.IGNORECASE)
        return np.array([[float(x) for x in [at, *line.split()[-3:]]] for at, line in found])


def solve(folder: Path, lines: Sequence[str]) -> Answer:
    """On one core."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "deck.inp").write_text("\n".join(lines) + "\n")
    start = time.perf_counter()
    done = subprocess.run(
        ["ccx", "deck"],
        cwd=folder,
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    if done.returncode != 0 or "*ERROR" in done.stdout:
        raise RuntimeError(f"CalculiX failed in {folder}:\n{done.stdout[-1000:]}")
    return Answer(time.perf_counter() - start, (folder / "deck.dat").read_text())
