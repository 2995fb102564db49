"""A results folder, which a run may still be writing."""
import csv
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict, List, Tuple
from xml.etree import ElementTree

import meshio
import numpy as np

Array = Any
Table = Dict[str, Array]


def read_table(path: Path) -> Table:
    """The columns of a CSV file by name, without a last line that is unfinished."""
    text = path.read_text(encoding="utf-8")
    header, *rows = csv.reader(text[: text.rfind("\n")].split("\n"))
    values = np.array(rows, dtype=float).reshape(len(rows), len(header))
    return dict(zip(header, values.T))


@dataclass
class Frame:
    """The fields of one step, with the pieces of all ranks joined."""

    step: int
    cell_type: str
    points: Array
    cells: Array
    point_data: Table
    cell_data: Table

    def __getitem__(self, name: str) -> Array:
        """A field of the cells or of the points."""
        return {**self.point_data, **self.cell_data}[name]

    @property
    def dimension(self) -> int:
        return 2 if self.cell_type in ("triangle", "quad") else 3

    @property
    def centres(self) -> Array:
        return self.points[self.cells].mean(axis=1)

    @property
    def phase_field(self) -> Array:
        """One value for each cell."""
        if "phase_field" in self.cell_data:
            return self.cell_data["phase_field"]
        return self.point_data["phase_field"][self.cells].mean(axis=1)


def read_frame(path: Path) -> Frame:
    paths = (
        [path]
        if path.suffix == ".vtu"
        else [
            path.parent / piece.attrib["Source"] for piece in ElementTree.parse(path).iter("Piece")
        ]
    )
    pieces = [meshio.read(piece) for piece in paths]
    starts = np.cumsum([0] + [len(piece.points) for piece in pieces])
    return Frame(
        int(path.stem.split("-")[1]),
        pieces[0].cells[0].type,
        np.concatenate([piece.points for piece in pieces]),
        np.concatenate([piece.cells[0].data + start for piece, start in zip(pieces, starts)]),
        {
            name: np.concatenate([piece.point_data[name] for piece in pieces])
            for name in pieces[0].point_data
        },
        {
            name: np.concatenate([piece.cell_data[name][0] for piece in pieces])
            for name in pieces[0].cell_data
        },
    )


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.steps = read_table(folder / "steps.csv")
        summary = folder / "summary.json"
        self.summary = json.loads(summary.read_text(encoding="utf-8")) if summary.exists() else {}
        index = folder / "solution.pvd"
        entries = ElementTree.parse(index).iter("DataSet") if index.exists() else []
        self.frame_files: List[Path] = [folder / entry.attrib["file"] for entry in entries]

    @property
    def load(self) -> Array:
        return self.steps["load"]

    @property
    def has_reaction(self) -> bool:
        """A body with inertia needs no supports."""
        return any(name.startswith(("reaction_", "mean_stress_")) for name in self.steps)

    @property
    def reaction_name(self) -> str:
        """The reaction with the highest peak, among those of the supports that move."""
        names = self.summary.get("driven_reactions") or [
            name for name in self.steps if name.startswith(("reaction_", "mean_stress_"))
        ]
        if not names:
            raise ValueError(f"{self.folder} has no supports, and so no reaction. Name a column.")
        return str(max(names, key=lambda name: np.nanmax(np.abs(self.steps[name]), initial=0)))

    @property
    def reaction(self) -> Array:
        return self.steps[self.reaction_name]

    @property
    def peak(self) -> Tuple[float, float]:
        """The reaction of the largest magnitude, and its load."""
        row = np.nan_to_num(np.abs(self.reaction)).argmax()
        return float(self.reaction[row]), float(self.load[row])

    @property
    def choices(self) -> List[str]:
        """What the program has picked or assumed, in its own words."""
        log = self.folder / "log.txt"
        lines = log.read_text("utf-8", errors="replace").split("\n") if log.exists() else []
        return list(dict.fromkeys(line for line in lines if line.startswith(("Picked ", "Note: "))))

    @property
    def parameters(self) -> Dict[str, str]:
        """Every value of the run, by `Section/Key`."""
        path = self.folder / "parameters.prm"
        values, titles = {}, []
        for line in path.read_text("utf-8").split("\n") if path.exists() else []:
            word, _, rest = line.replace("\\#", "#").strip().partition(" ")
            if word == "subsection":
                titles.append(rest)
            elif word == "end":
                titles.pop()
            elif word == "set":
                key, _, value = rest.partition(" = ")
                values["/".join([*titles, key])] = value
        return values

    def frame(self, index: int = -1) -> Frame:
        return read_frame(self.frame_files[index])
