"""The figures: curves and cracks of one run or several, and a film of one."""
from pathlib import Path
from typing import Any, List

from matplotlib.animation import PillowWriter
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .crack_picture import add_axes, draw_crack
from .dynamics import draw_dynamics, draw_energies
from .growth import draw_fatigue, draw_growth
from ..folder import Array, Frame, Results


def new_figure(width: float, height: float) -> Any:
    figure = Figure(figsize=(width, height), dpi=110, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def literal(name: str) -> str:
    """Between dollar signs, matplotlib would read a formula."""
    return name.replace("$", r"\$")


def labels_of(runs: List[Results]) -> List[str]:
    names = [run.folder.resolve().name for run in runs]
    return names if len(set(names)) == len(names) else [str(run.folder) for run in runs]


def way_of_force(run: Results) -> str:
    """The displacement to draw a reaction against that only follows t, or else `load`."""
    if "stage" in run.steps:
        return "step"  # t starts again in each
    names = [name for name in run.steps if name.startswith("displacement_")]
    scale = abs(run.reaction * run.load).max(initial=0)
    misfit = abs(run.reaction * run.load[:1] - run.reaction[:1] * run.load).max(initial=0)
    if not names or run.summary.get("failure_load") is None or misfit > 1e-3 * scale:
        return "load"
    return max(names, key=lambda name: abs(run.steps[name]).max())


def draw_loading(panels: List[Any], runs: List[Results]) -> List[Any]:
    load, energy, iterations = panels
    lines = []
    ways = {way_of_force(run) for run in runs}
    way = ways.pop() if len(ways) == 1 else "load"
    for number, run in enumerate(runs):
        colour, x = f"C{number}", run.steps[way]
        lines += load.plot(x, run.reaction, color=colour, marker=".", markersize=3)
        stored = energy.plot(x, run.steps["elastic_energy"], color=colour)
        spent = energy.plot(x, run.steps["fracture_energy"], "--", color=colour)
        if all_have(runs, "plastic_work"):
            spent += energy.plot(x, run.steps["plastic_work"], ":", color=colour)
        iterations.semilogy(run.steps["step"], run.steps["iterations"], ".", color=colour)
    names = {literal(run.reaction_name) for run in runs}
    label = "t" if way == "load" else literal(way)
    load.set(title="Load curve", xlabel=label)
    load.set_ylabel(names.pop() if len(names) == 1 else "reaction")
    energy.set(title="Energies", xlabel=label)
    energy.legend(stored + spent, ["elastic", "fracture", "plastic"][: 1 + len(spent)])
    iterations.set(title="Iterations", xlabel="step")
    iterations.yaxis.set_major_formatter("{x:g}")
    iterations.minorticks_off()
    return lines


def all_have(runs: List[Results], column: str) -> bool:
    return all(column in run.steps for run in runs)


def draw_curves(figure: Any, grid: Any, runs: List[Results]) -> None:
    panels = [figure.add_subplot(grid[i]) for i in range(3)]
    if all_have(runs, "cycles"):
        lines = draw_fatigue(panels, runs)
    elif all_have(runs, "compliance"):
        lines = draw_growth(panels, runs)
    elif all_have(runs, "kinetic_energy"):
        lines = draw_dynamics(panels, runs)
    else:
        lines = draw_loading(panels, runs)
    if len(runs) > 1:
        panels[0].legend(lines, [" " + literal(label) for label in labels_of(runs)])
    for axes in panels:
        axes.grid(alpha=0.3)
        if axes.get_xscale() == "linear":
            axes.locator_params(axis="x", nbins=5)


def draw_frame(figure: Any, place: Any, frame: Frame, title: str, show_mesh: bool) -> None:
    axes = add_axes(figure, place, frame)
    cells = draw_crack(axes, frame, show_mesh)
    axes.set_title(f"{literal(title)}, step {frame.step}")
    if cells is not None:
        figure.colorbar(cells, ax=axes, shrink=0.7, label="phase field")


def draw(runs: List[Results], picture: Path, show_mesh: bool) -> None:
    cracked = [(run, label) for run, label in zip(runs, labels_of(runs)) if run.frame_files]
    if len(runs) == 1 and cracked:
        figure = new_figure(12, 7)
        curves, cracks = figure.add_gridspec(1, 2, width_ratios=(2, 3))
        has_two = all_have(runs, "cycles") or all_have(runs, "kinetic_energy")
        heights = (3, 3, 2) if has_two else (2, 1, 1)
        curve_grid, crack_grid = curves.subgridspec(3, 1, height_ratios=heights), [cracks]
    else:
        rows = (len(cracked) + 2) // 3
        figure = new_figure(13, 4 * (rows + 1))
        grid = figure.add_gridspec(rows + 1, 3)
        curve_grid, crack_grid = grid, [grid[3 + i] for i in range(len(cracked))]
    draw_curves(figure, curve_grid, runs)
    for (run, label), place in zip(cracked, crack_grid):
        draw_frame(figure, place, run.frame(), label, show_mesh)
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture)


def draw_moment(axes: Any, run: Results, now: Array) -> None:
    if "kinetic_energy" in run.steps:
        draw_energies(axes, run, "C0")
        axes.plot(run.load[now], run.steps["fracture_energy"][now], "o", color="C1")
        axes.legend(loc="upper left")
    else:
        x, label = (run.steps["step"], "step") if "stage" in run.steps else (run.load, "t")
        axes.plot(x, run.reaction, "-", x[now], run.reaction[now], "o")
        axes.set(xlabel=label, ylabel=literal(run.reaction_name))


def animate(run: Results, film: Path, show_mesh: bool) -> None:
    if not run.frame_files:
        raise ValueError(f"{run.folder} has no field files yet")
    figure = new_figure(10, 4.5)
    writer = PillowWriter(fps=5)
    with writer.saving(figure, str(film), dpi=80):
        for index in range(len(run.frame_files)):
            frame = run.frame(index)
            figure.clear()
            grid = figure.add_gridspec(1, 2)
            draw_moment(figure.add_subplot(grid[0]), run, run.steps["step"] == frame.step)
            draw_frame(figure, grid[1], frame, labels_of([run])[0], show_mesh)
            writer.grab_frame()
