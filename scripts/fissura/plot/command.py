"""The fissura-plot command."""
import argparse
import os
import sys
from pathlib import Path
from typing import List, Optional
from xml.etree import ElementTree

import numpy as np

from ..columns import Curve, measured_curves
from ..folder import Results
from ..measured import read_measured
from ..report import write_report
from .curves import computed_curves, draw_columns
from .figures import all_have, animate, draw, labels_of
from .growth import fatigue_rates, fit_paris_law


def parse(arguments: Optional[List[str]]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="fissura-plot",
        description="Draws the load curve, energies, iterations and crack of runs, or any column "
        "against any other.",
        epilog="A COLUMN is a name, the start of one, or a number from 1. "
        "It may have a factor, as in 'force*1000' or 'reaction_top_y/-2'.",
    )
    parser.add_argument("folders", metavar="DIR", nargs="+", type=Path, help="a results folder")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="the picture (default: plot.png, comparison.png, curve.png, crack.gif or report.html "
        "in the first folder)",
    )
    parser.add_argument("--animate", action="store_true", help="write a GIF of one run's crack")
    parser.add_argument("--report", action="store_true", help="write one run as an HTML page")
    parser.add_argument("--mesh", action="store_true", help="show the cells' edges")
    parser.add_argument("-x", metavar="COLUMN", help="of steps.csv, across (default: load)")
    for flag, metavar, text in (
        ("-y", "COLUMN", "of steps.csv, upwards (default: the main reaction)"),
        ("--measured", "FILE", "a CSV file with a measured curve, to lay over the runs"),
        ("--measured-y", "COLUMN", "of that file, upwards (default: the second of two)"),
    ):
        parser.add_argument(
            flag, metavar=metavar, action="append", default=[], help=f"{text}; may be repeated"
        )
    parser.add_argument(
        "--measured-x", metavar="COLUMN", help="of that file, across (default: the first of two)"
    )
    options = parser.parse_args(arguments)
    options.columns = bool(options.x or options.y or options.measured)
    if options.animate and len(options.folders) > 1:
        parser.error("--animate takes one folder")
    if options.report and (len(options.folders) > 1 or options.animate or options.mesh):
        parser.error("--report takes one folder, and neither --animate nor --mesh")
    if options.columns and (options.animate or options.mesh):
        parser.error("-x, -y and --measured draw curves only. Leave out --animate and --mesh.")
    if (options.measured_x or options.measured_y) and not options.measured:
        parser.error("--measured-x and --measured-y need a file. Name it with --measured.")
    for folder in options.folders:
        if not (folder / "steps.csv").is_file():
            parser.error(f"{folder} has no steps.csv. Name a results folder, such as output/CASE.")
    return options


def default_picture(options: argparse.Namespace) -> str:
    if options.report:
        return "report.html"
    if options.animate:
        return "crack.gif"
    if options.columns:
        return "curve.png"
    return "plot.png" if len(options.folders) == 1 else "comparison.png"


def read_measurements(options: argparse.Namespace) -> List[Curve]:
    curves = []
    for measured in map(read_measured, map(Path, options.measured)):
        if lines := measured.passed_over:
            print(f"Note: {measured.path}:{lines[0]} is no row of data. Left out: {len(lines)}.")
        curves += measured_curves(measured, options.measured_x, options.measured_y)
    return curves


def main(arguments: Optional[List[str]] = None) -> int:
    options = parse(arguments)
    picture = options.output or options.folders[0] / default_picture(options)
    try:
        runs = [Results(folder) for folder in options.folders]
        measured = read_measurements(options)
        if options.report:
            write_report(runs[0], picture, measured, options.x, next(iter(options.y), None))
        elif options.animate:
            animate(runs[0], picture, options.mesh)
        elif options.columns:
            draw_columns(computed_curves(runs, options.x, options.y), measured, picture)
        else:
            draw(runs, picture, options.mesh)
    except (OSError, ValueError, KeyError, ElementTree.ParseError) as error:
        print(f"Error: cannot draw the results: {error}", file=sys.stderr)
        return 1
    for run, label in zip(runs, labels_of(runs)):
        if len(run.load) and run.has_reaction:
            if run.summary.get("peak_reactions", {}).get(run.reaction_name) == 0:
                print(f"There is no peak load in {label}: its reaction stays at zero.")
            else:
                print(f"Peak load of {label}: {run.peak[0]:.6g} at t = {run.peak[1]:.6g}")
    if all_have(runs, "cycles") and (law := fit_paris_law([fatigue_rates(run) for run in runs])):
        print(f"Paris's law: da/dN = {law.coefficient:.4g} dK^{law.exponent:.3f}")
    for curve in measured:
        row = np.nanargmax(np.abs(curve.y.values))
        print(
            f"Peak of {curve.source}, {curve.y.label}: "
            f"{curve.y.values[row]:.6g} at {curve.x.values[row]:.6g}"
        )
    print(f"{'Report' if options.report else 'Picture'}: {os.path.abspath(picture)}")
    return 0
