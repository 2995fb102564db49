"""Reads and draws Fissura's results. It is installed with the program, and needs no checkout."""
import importlib.util
import os
import sys


def require_libraries() -> None:
    """Restarts under the system's Python, which alone sees the system's packages, if need be."""
    missing = [
        name for name in ("numpy", "matplotlib", "meshio") if importlib.util.find_spec(name) is None
    ]
    system = "/usr/bin/python3"
    if missing and os.path.exists(system) and sys.executable != system:
        os.execv(system, [system, *sys.argv])
    if missing:
        sys.exit(f"Error: Python lacks {', '.join(missing)}. Install them with pip or apt.")
