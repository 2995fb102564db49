"""The fissura-plot command."""
import argparse
import os
import sys
from pathlib import Path
from typing import List, Optional
from xml.etree import ElementTree

from .figures import animate, draw, labels_of
from .results import Results


def main(arguments: Optional[List[str]] = None) -> int:
    parser = argparse.ArgumentParser(
        prog="fissura-plot",
        description="Draws the load curve, energies, iterations and crack of runs.",
    )
    parser.add_argument("folders", metavar="DIR", nargs="+", type=Path, help="a results folder")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="the picture (default: plot.png, comparison.png or crack.gif in the first folder)",
    )
    parser.add_argument("--animate", action="store_true", help="write a GIF of one run's crack")
    parser.add_argument("--mesh", action="store_true", help="show the cells' edges")
    options = parser.parse_args(arguments)
    if options.animate and len(options.folders) > 1:
        parser.error("--animate takes one folder")
    for folder in options.folders:
        if not (folder / "steps.csv").is_file():
            parser.error(f"{folder} has no steps.csv. Name a results folder, such as output/CASE.")
    default = (
        "crack.gif"
        if options.animate
        else "plot.png"
        if len(options.folders) == 1
        else "comparison.png"
    )
    picture = options.output or options.folders[0] / default
    try:
        runs = [Results(folder) for folder in options.folders]
        if options.animate:
            animate(runs[0], picture, options.mesh)
        else:
            draw(runs, picture, options.mesh)
    except (OSError, ValueError, KeyError, ElementTree.ParseError) as error:
        print(f"Error: cannot draw the results: {error}", file=sys.stderr)
        return 1
    for run, label in zip(runs, labels_of(runs)):
        if len(run.load):
            if run.summary.get("peak_reactions", {}).get(run.reaction_name) == 0:
                print(f"There is no peak load in {label}: its reaction stays at zero.")
            else:
                print(f"Peak load of {label}: {run.peak[0]:.6g} at t = {run.peak[1]:.6g}")
    print(f"Picture: {os.path.abspath(picture)}")
    return 0
