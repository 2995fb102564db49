"""Keeps scripts working that import fissura_plot.crack_picture from here."""
from fissura_plot.crack_picture import *  # noqa: F401, F403
