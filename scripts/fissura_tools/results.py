"""Keeps scripts working that import fissura_plot.results from here."""
from fissura_plot.results import *  # noqa: F401, F403
