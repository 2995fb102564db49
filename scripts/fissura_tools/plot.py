"""Keeps scripts working that import fissura_plot.command and fissura_plot.figures from here."""
from fissura_plot.command import *  # noqa: F401, F403
from fissura_plot.figures import *  # noqa: F401, F403
