"""The page's text and data. All that a user has named goes in escaped, or as JSON."""
import json
from html import escape
from pathlib import Path
from string import Template
from typing import Any, Dict, List, Optional, Sequence, Tuple

import numpy as np

from ..columns import Curve, pick
from ..folder import Array, Results
from .scene import scene_of

HERE = Path(__file__).parent


def verdict(run: Results) -> str:
    summary = run.summary
    status, load = summary.get("status", "failed"), summary.get("failure_load")
    stage = f" in stage {summary['failure_stage']}" if summary.get("failure_stage") else ""
    if load is not None:
        found = f"Failure load: the body gives way at t = {load:.6g}{stage}."
    elif len(run.load):
        found = f"No failure load was found up to t = {run.load[-1]:.6g}."
    else:
        found = "No step has been solved."
    unfinished = {
        "running": " The run is still going.",
        "stopped": " The run was stopped before its end.",
        "not converged": " A step did not converge, and the run ended there.",
        "failed": " The run ended with an error.",
    }
    return found + unfinished.get(status, "")


def facts(run: Results) -> List[Tuple[str, str]]:
    summary, rows = run.summary, []
    if len(run.load) and summary.get("peak_reactions", {}).get(run.reaction_name):
        rows.append((f"Peak of {run.reaction_name}", "%.6g at t = %.6g" % run.peak))
    for name in ("true_crack_length", "true_crack_area"):
        if name in run.steps and len(run.load):
            rows.append((name.replace("_", " ").capitalize(), f"{run.steps[name][-1]:.4g}"))
    if summary:
        rows += [
            ("Mesh", f"{summary['cells']:,} {summary['cell_type']}"),
            ("Effort", f"{summary['steps']} step(s), {summary['seconds']:.3g} s"),
            ("Program", f"Fissura {summary['version']} {summary['revision']}"),
        ]
    return rows


def assumptions(run: Results) -> List[str]:
    keys = run.parameters
    if "Model/Strain" not in keys or not run.summary:  # as in an earlier release's results
        return []
    body = f"in plane {keys['Model/Plane']}, with a thickness of {keys['Model/Thickness']}"
    if run.summary["dimension"] == 3 or keys["Model/Plane"] == "axisymmetric":
        body = "a solid" if run.summary["dimension"] == 3 else "axisymmetric"
    return [
        f"The body is {body}. Its strains are {keys['Model/Strain']}, and inertia is "
        f"{'included' if keys['Model/Inertia'] == 'true' else 'left out'}.",
        f"The crack density is {keys['Model/Crack density']}, and the energy split is "
        f"'{keys['Model/Energy split']}'. All numbers are in the units of the case.",
    ]


def table(rows: Sequence[Tuple[str, str]]) -> str:
    cells = (f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in rows)
    return "<table>" + "\n".join(cells) + "</table>"


def items(sentences: Sequence[str], otherwise: str) -> str:
    listed = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
    return f"<ul>{listed}</ul>" if sentences else f"<p>{otherwise}</p>"


def numbers(values: Array) -> List[Optional[float]]:
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in values]


def curves(
    run: Results, measured: Sequence[Curve], x: Optional[str], y: Optional[str]
) -> Dict[str, Any]:
    reaction = run.reaction_name if run.has_reaction else "elastic_energy"
    across = pick(x or ("step" if "stage" in run.steps else "load"), run.steps, run.folder)
    upwards = pick(y or reaction, run.steps, run.folder)
    columns = {**run.steps, across.label: across.values, upwards.label: upwards.values}

    def facing(values: Array, computed: Array) -> List[Optional[float]]:
        return numbers(values * (-1 if np.nansum(values) * np.nansum(computed) < 0 else 1))

    return {
        "columns": [[name, numbers(values)] for name, values in columns.items()],
        "x": across.label,
        "y": upwards.label,
        "measured": [
            [facing(curve.x.values, across.values), facing(curve.y.values, upwards.values)]
            for curve in measured
        ],
    }


def write_report(
    run: Results,
    path: Path,
    measured: Sequence[Curve] = (),
    x: Optional[str] = None,
    y: Optional[str] = None,
) -> None:
    data = json.dumps({**curves(run, measured, x, y), "scene": scene_of(run)})
    page = Template((HERE / "page.html").read_text("utf-8")).substitute(
        title=escape(run.folder.resolve().name),
        verdict=escape(verdict(run)),
        facts=table(facts(run)),
        warnings=items(run.summary.get("warnings", []), "There are none."),
        choices=items(assumptions(run) + run.choices, ""),
        parameters=table(list(run.parameters.items())),
        data=data.replace("<", "\\u003c"),
        script="".join((HERE / name).read_text("utf-8") for name in ("curves.js", "crack.js")),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8", errors="replace")
