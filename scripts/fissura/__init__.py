"""Runs Fissura, and studies with it: sweeps, calibration and convergence. See doc/python.md."""
from .calibration import Fit, Test, calibrate
from .convergence import Convergence, converge
from .program import Error, InputError, NotConverged, Stopped
from .result import Result, load
from .running import check, run
from .sweeps import sweep

__all__ = [
    "Convergence",
    "Error",
    "Fit",
    "InputError",
    "NotConverged",
    "Result",
    "Stopped",
    "Test",
    "calibrate",
    "check",
    "converge",
    "load",
    "run",
    "sweep",
]
