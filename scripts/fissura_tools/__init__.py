"""Runs the program for the tests, the benchmarks and the verification."""
from fissura_plot import require_libraries

__all__ = ["require_libraries"]
