"""Runs the program for the tests, the benchmarks and the verification."""
import importlib.util
import os
import sys


def require_libraries() -> None:
    """Restarts under the system's Python, for which scripts/install-dependencies installs them."""
    system = "/usr/bin/python3"
    if not all(map(importlib.util.find_spec, ("meshio", "pandas"))) and sys.executable != system:
        os.execv(system, [system, *sys.argv])
