"""Picks the columns of runs and of measurements, by their names and with factors."""
import re
from dataclasses import dataclass
from pathlib import Path
from typing import List, Optional

import numpy as np

from .folder import Array, Table
from .measured import Measured


@dataclass
class Column:
    label: str
    values: Array
    name: str  # in its table


@dataclass
class Curve:
    source: str
    x: Column
    y: Column


def find(name: str, table: Table) -> Optional[str]:
    """By its name, its number from 1, or a start of its name that no other has."""
    if name in table:
        return name
    if name.isdecimal():
        return list(table)[int(name) - 1] if 1 <= int(name) <= len(table) else None
    found = [key for key in table if key.lower() == name.lower()]
    found = found or [key for key in table if key.lower().startswith(name.lower())]
    return found[0] if len(found) == 1 else None


def pick(request: str, table: Table, source: Path) -> Column:
    """`request` is a column, perhaps with a factor, as in 'force*1000' or 'reaction_top_y/-2'."""
    name, factor, suffix = find(request, table), 1.0, ""
    scaled = re.fullmatch(r"(.+?)\s*([*/])\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)", request)
    if name is None and scaled and float(scaled[3]) != 0:
        name, suffix = find(scaled[1], table), f" {scaled[2]} {scaled[3]}"
        factor = float(scaled[3]) ** (1 if scaled[2] == "*" else -1)
    if name is None:
        raise ValueError(f"{source} has no column '{request}'. Choose from {listed(table)}.")
    if np.isnan(table[name]).all() and len(table[name]):
        raise ValueError(f"the column '{name}' of {source} has no numbers. Choose another.")
    return Column(name + suffix, factor * table[name], name)


def listed(table: Table) -> str:
    return ", ".join(f"'{name}'" for name in table)


def measured_curves(
    measured: Measured,
    x: Optional[str],
    ys: List[str],
    options: str = "--measured-x and --measured-y",
) -> List[Curve]:
    if len(measured.columns) > 2 and not (x and ys):
        raise ValueError(
            f"{measured.path} has the columns {listed(measured.columns)}. "
            f"Choose with {options}."
        )
    table, path = measured.columns, measured.path
    names = list(table)
    y_is_first = bool(ys) and pick(ys[0], table, path).name == names[0]
    across = pick(x or names[int(y_is_first)], table, path)
    other = names[int(across.name == names[0])]
    curves = [Curve(path.stem, across, pick(y, table, path)) for y in ys or [other]]
    if any(curve.y.name == across.name for curve in curves):
        raise ValueError(
            f"both axes are the column '{across.name}' of {path}. Choose two of {listed(table)}."
        )
    return curves


def face_like(column: Column, measured: Column) -> None:
    """A testing machine counts compression as positive, where a run has the sign of the axis."""
    if np.nansum(column.values) * np.nansum(measured.values) < 0:
        column.label, column.values = f"-{column.label}", -column.values
