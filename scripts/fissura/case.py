"""A case as a file or a dictionary, and Python's values as those of its keys."""
import os
import re
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Dict, Iterator, Mapping, Optional, Union

import numpy as np

from .program import InputError

Location = Union[str, "os.PathLike[str]"]
Case = Union[Location, Mapping[str, Any]]
Settings = Mapping[str, Any]


def value_text(value: Any) -> str:
    """Lists become `0, 0`, lists of them `0, 0 : 1, 1`, and lists of those get semicolons."""
    if value is None:
        return ""
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, (list, tuple, np.ndarray)):
        parts = [value_text(part) for part in value]
        marks = [mark for mark in (":", ",") if any(mark in part for part in parts)]
        return {":": "; ", ",": " : ", "": ", "}[(marks + [""])[0]].join(parts)
    return str(value)


def flattened(settings: Optional[Settings], prefix: str = "") -> Dict[str, str]:
    """By `Section/Key`, whether they come so or as nested dictionaries."""
    flat = {}
    for name, value in (settings or {}).items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping):
            flat.update(flattened(value, key + "/"))
            continue
        flat[key] = value_text(value)
        if "/" not in key or "=" in key or re.search(r"[\0-\x1f]", key + flat[key]):
            raise InputError(f"cannot set {key!r}. Write 'Section/Key', and a value of one line.")
    return flat


def with_absolute_paths(settings: Dict[str, str]) -> Dict[str, str]:
    """A dictionary has no folder, so its paths are relative to the working one."""

    def absolute(key: str, value: str) -> str:
        if value and re.search(r"/\s*(file|flow\s+curve)\s*$", key, re.IGNORECASE):
            return os.path.abspath(value)
        if re.search(r"\.(csv|tsv|txt)$", value, re.IGNORECASE):
            return os.path.abspath(value)
        return re.sub(
            r'(?i)\btable\s*\(\s*("[^"]*"|[^,)]*)',
            lambda found: 'table("%s"' % os.path.abspath(found[1].strip(' "')),
            value,
        )

    return {key: absolute(key, value) for key, value in settings.items()}


def case_text(case: Case) -> str:
    """That of a .prm file."""
    if not isinstance(case, Mapping):
        try:
            return Path(case).read_bytes().decode("latin-1")
        except OSError as error:
            raise InputError(f"{case}: cannot read the case: {error.strerror}.") from None
    lines = []
    for path, value in with_absolute_paths(flattened(case)).items():
        title, key = path.rsplit("/", 1)
        titles = title.split("/", 1) if title.lower().startswith("stage ") else [title]
        lines += [f"subsection {name}" for name in titles]
        lines += [f'set {key} = "{value}"', *["end"] * len(titles)]
    return "\n".join(lines).replace("#", "\\#") + "\n"


def overrides(case: Case, settings: Optional[Settings]) -> Dict[str, str]:
    flat = flattened(settings)
    return with_absolute_paths(flat) if isinstance(case, Mapping) else flat


@contextmanager
def case_file(case: Case) -> Iterator[Path]:
    if not isinstance(case, Mapping):
        yield Path(case)
        return
    # In the working folder, which the ranks on a cluster's other nodes see too.
    with TemporaryDirectory(
        prefix=".fissura-", dir="." if os.access(".", os.W_OK) else None
    ) as own:
        path = Path(own) / "case.prm"
        path.write_text(case_text(case), encoding="utf-8")
        try:
            yield path
        except InputError as error:
            message = re.sub(re.escape(str(path)) + r"(:\d+)?", "the case", str(error))
            raise InputError(message) from None


def default_output(case: Case, suffix: str = "") -> Path:
    return Path("output") / (("case" if isinstance(case, Mapping) else Path(case).stem) + suffix)
