"""Reads a measured curve from a CSV file, as testing machines and spreadsheets save them."""
import codecs
import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Dict, List, Tuple

import numpy as np

from .folder import Table

Row = List[str]

SEPARATORS = (";", "\t", ",", " ")
NUMBER = re.compile(r"[+-]?(\d+([.,'\xa0\u202f]\d+)*\.?|[.,]\d+)([eE][+-]?\d+)?")
MISSING = ("", "-", "nan", "na", "n/a", "#n/a")
UNIT = re.compile(r"|[\[(].*[\])]|[-%1]|[kMGdacmuµμ]{0,2}(m|N|Pa|s|J|g)|sec|min|in|lbf?|kip|.+/.+")


@dataclass
class Measured:
    path: Path
    columns: Table
    passed_over: List[int]  # the numbers of the lines among the data that are no data


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def split(line: str, separator: str) -> Row:
    cells: Row = next(csv.reader([line.rstrip()], delimiter=separator, skipinitialspace=True))
    return [cell.strip().replace("\u2212", "-") for cell in cells]


def text_places(row: Row) -> Tuple[int, ...]:
    return tuple(
        i for i, cell in enumerate(row) if not (NUMBER.fullmatch(cell) or cell.lower() in MISSING)
    )


def data_rows(rows: List[Row]) -> List[int]:
    """Those with two numbers or more, and with text, such as a date, where most have it."""
    places = {
        i: text_places(row)
        for i, row in enumerate(rows)
        if sum(1 for cell in row if NUMBER.fullmatch(cell)) >= 2 and not row[0].startswith("#")
    }
    usual = Counter(places.values()).most_common(1)
    return [i for i, found in places.items() if found == usual[0][0]]


def main_table(rows: List[Row], data: List[int], path: Path) -> List[int]:
    """The data without the short tables around it that have names of their own, such as the
    specimen's sizes. Names that are repeated, as on each page of a printout, start no new table."""
    tables: Dict[Tuple[str, ...], List[int]] = {}
    names: Tuple[str, ...] = ()
    for before, i in zip([-1, *data], data):
        for row in rows[before + 1:i]:
            words = [cell for cell in row if cell]
            if len(text_places(words)) == len(words) > 1 and not all(map(UNIT.fullmatch, words)):
                names = names if before >= 0 and row[0].startswith("#") else tuple(words)
        tables.setdefault(names, []).append(i)
    *others, longest = sorted(tables.values(), key=len)
    if others and len(others[-1]) > min(2, len(longest) - 1):
        first, second = sorted((others[-1][0] + 1, longest[0] + 1))
        raise ValueError(
            f"{path} has tables with different names from line {first} and from line {second}. "
            "Save the curve in a file of its own."
        )
    return longest


def extent(rows: List[Row], data: List[int]) -> Tuple[int, int]:
    """The first and the last row of the table, with damaged ones at its ends."""

    def is_damaged(i: int) -> bool:
        row = rows[i] if 0 <= i < len(rows) else []
        is_units = all(map(UNIT.fullmatch, row))
        return len(row) == len(rows[data[0]]) and any(map(NUMBER.fullmatch, row)) and not is_units

    first, last = data[0], data[-1]
    while is_damaged(first - 1):
        first -= 1
    while is_damaged(last + 1):
        last += 1
    return first, last


def best_separator(lines: List[str]) -> str:
    def merit(separator: str) -> Tuple[int, int]:
        rows = [split(line, separator) for line in lines[-200:]]
        data = data_rows(rows)
        # A wrong separator cuts numbers apart, and leaves the right one between their pieces.
        if data and any(re.fullmatch(r"\d+[;\s]+[-+]?\d+", cell) for cell in rows[data[-1]]):
            return 0, 0
        return int(bool(data)), len(data)

    merits = [merit(separator) for separator in SEPARATORS]
    return next(s for s, m in zip(SEPARATORS, merits) if m[0] and 2 * m[1] > max(merits)[1])


def decimal_mark(numbers: List[str], separator: str) -> str:
    """1,234 and 1.234 may be thousands, so the file's other numbers decide."""
    for mark, other in ((",", "."), (".", ",")):
        thousands = re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d+)?")
        if any(mark in number and not thousands.fullmatch(number) for number in numbers):
            return mark
    return "," if separator != "," and any("," in number for number in numbers) else "."


def value_of(cell: str, mark: str) -> float:
    if not NUMBER.fullmatch(cell):
        return math.nan
    whole, _, fraction = cell.partition(mark)
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\D\d{3})+", whole) and "e" not in whole.lower():
        whole = re.sub(r"[^-\d]", "", whole)
    return float(f"{whole}.{fraction}" if fraction else whole)


def column_names(above: List[Row], count: int) -> Row:
    """From the one or two lines above the data: the names, and perhaps their units."""
    header: List[Row] = []
    for row in reversed([row for row in above if any(row)][-2:]):
        if header and (len(row) < count or not all(map(UNIT.fullmatch, header[0]))):
            break
        header.insert(0, [row[0].lstrip("# "), *row[1:], *[""] * count][:count])
    if not header or sum(map(bool, header[0])) < 2:
        header = header[1:] or [[""] * count]
    names: Row = []
    for i, (name, *unit) in enumerate(zip(*header)):
        name += f" ({unit[0].strip('[]()')})" if unit and unit[0] else ""
        names.append(name if name and name not in names else f"{name} column {i + 1}".strip())
    return names


def read_measured(path: Path) -> Measured:
    text = decode(path.read_bytes())
    if "\0" in text:
        raise ValueError(f"{path} is no text file. Save the sheet as CSV.")
    lines = text.rstrip().splitlines()
    try:
        separator = best_separator(lines)
    except (StopIteration, csv.Error):
        raise ValueError(
            f"{path} has no rows of two numbers or more. Separate the columns by commas, "
            "semicolons or tabs, and keep units out of the numbers' cells."
        ) from None
    rows = [split(line, separator) for line in lines]
    data = main_table(rows, data_rows(rows), path)
    numbers = [cell for i in data for cell in rows[i] if NUMBER.fullmatch(cell)]
    mark = decimal_mark(numbers, separator)
    values = np.full((len(data), max(len(rows[i]) for i in data)), np.nan)
    for row, i in zip(values, data):
        try:
            row[: len(rows[i])] = [value_of(cell, mark) for cell in rows[i]]
        except ValueError:
            raise ValueError(
                f"{path}:{i + 1}: this line mixes up decimal marks. Use '{mark}' throughout."
            ) from None
    first, last = extent(rows, data)
    names = column_names(rows[:first], values.shape[1])
    while np.isnan(values[:, -1]).all():  # after a separator at the end of each line
        values = values[:, :-1]
    others = sorted(set(range(first, last + 1)) - set(data))
    return Measured(
        path,
        dict(zip(names, values.T)),
        [i + 1 for i in others if any(rows[i]) and not rows[i][0].startswith("#")],
    )
