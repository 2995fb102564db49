"""What the studies share: their options, tables and figures."""
import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Dict, Iterable, List, Optional, Sequence, Tuple, TypeVar

from fissura.plot.crack_picture import add_axes, draw_crack
from fissura.plot.figures import new_figure
from fissura.folder import Frame

from .cases import Cases

Item = TypeVar("Item")
Value = TypeVar("Value")


class Study:
    """Runs cases into a folder, prints Markdown tables and saves figures."""

    def __init__(
        self, folder: Path, figures: Path, reuse: bool, jobs: int, other: Optional[Path] = None
    ) -> None:
        self.cases = Cases(folder, reuse)
        self.figures = figures
        self.jobs = jobs
        self.other = other  # another build of the program

    def each(self, work: Callable[[Item], Value], items: Iterable[Item]) -> Dict[Item, Value]:
        """For runs on one core, of which several may go side by side."""
        listed = list(items)
        with ThreadPoolExecutor(self.jobs) as pool:
            return dict(zip(listed, pool.map(work, listed)))

    @staticmethod
    def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        for row in (header, ["---"] * len(header), *rows):
            print("| " + " | ".join(str(value) for value in row) + " |")
        print(flush=True)

    @staticmethod
    def panels(*labels: Tuple[str, str]) -> Tuple[Any, List[Any]]:
        """A row of axes, with these labels of x and y."""
        figure = new_figure(max(6, 4.2 * len(labels)), 3.6)
        axes = [
            figure.add_subplot(1, len(labels), i + 1, xlabel=x, ylabel=y)
            for i, (x, y) in enumerate(labels)
        ]
        for panel in axes:
            panel.grid(alpha=0.3)
        return figure, axes

    def save(self, figure: Any, name: str) -> None:
        self.figures.mkdir(parents=True, exist_ok=True)
        figure.savefig(self.figures / f"{name}.png", dpi=90)

    def save_cracks(self, name: str, frames: Dict[str, Frame], mesh: bool = False) -> None:
        side = min(5.5, 13 / len(frames))
        figure = new_figure(side * len(frames), side + 0.3)
        grid = figure.add_gridspec(1, len(frames))
        for i, (title, frame) in enumerate(frames.items()):
            axes = add_axes(figure, grid[i], frame)
            draw_crack(axes, frame, mesh)
            axes.set_title(title, fontsize=10)
        self.save(figure, name)


def run_parts(description: str, folder: str, parts: Sequence[Callable[[Study], None]]) -> int:
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"any of {', '.join(by_name)} (default: all)"
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("output") / folder,
        help="where the runs go (default: %(default)s)",
    )
    parser.add_argument("--figures", type=Path, help="where the figures go (default: the same)")
    parser.add_argument("--reuse", action="store_true", help="do not repeat finished runs")
    parser.add_argument("--jobs", type=int, default=1, help="one-core runs side by side")
    parser.add_argument("--other", type=Path, help="another build of the program, to time against")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(by_name):
        parser.error(f"there is no part {unknown.pop()}. Choose from {', '.join(by_name)}.")
    figures = options.figures or options.output
    study = Study(options.output, figures, options.reuse, options.jobs, options.other)
    try:
        for name in options.parts or by_name:
            print(f"## {name}\n", flush=True)
            by_name[name](study)
    except (RuntimeError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    return 0
