"""The phase field of one frame, on matplotlib axes."""
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection, PolyCollection
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from ..folder import Array, Frame
from ..report.scene import outer_sides

COLOURS = colormaps["inferno_r"]


def add_axes(figure: Any, place: Any, frame: Frame) -> Any:
    return figure.add_subplot(place, projection="3d" if frame.dimension == 3 else None)


def draw_crack(axes: Any, frame: Frame, show_mesh: bool = False) -> Any:
    """Returns what a colour bar should describe."""
    return draw_plane(axes, frame, show_mesh) if frame.dimension == 2 else draw_solid(axes, frame)


def sharp_cracks(frame: Frame) -> Array:
    """The edges of the slits and the interfaces whose two sides have parted."""
    motion = frame.point_data.get("displacement", frame.points)
    rounded = np.round(frame.points / np.ptp(frame.points) + 1 / 3, 8)
    _, first, place = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
    jumps = np.zeros(len(first))
    np.maximum.at(jumps, place, np.abs(motion - motion[first[place]]).max(axis=1))
    parted = jumps[place] > 3e-3 * np.abs(motion).max()
    if "debonding" in frame.point_data:
        parted |= frame.point_data["debonding"].ravel() > 0.5
    edges = np.stack([frame.cells, np.roll(frame.cells, 1, axis=1)], axis=-1).reshape(-1, 2)
    is_drawn = parted[edges].all(axis=1)
    if frame.cell_type == "triangle":
        # The sides of a slit need not match, and here no node hangs. That draws the outline too.
        ends = np.sort(place[edges], axis=1) @ [len(first), 1]
        _, same, counts = np.unique(ends, return_inverse=True, return_counts=True)
        is_drawn |= counts[same] == 1
    return frame.points[edges[is_drawn]][:, :, :2]


def draw_plane(axes: Any, frame: Frame, show_mesh: bool) -> Any:
    cells = PolyCollection(
        frame.points[frame.cells][:, :, :2],
        array=frame.phase_field,
        cmap=COLOURS,
        clim=(0, 1),
        linewidths=0.1 if show_mesh else 0.4,
        edgecolors=(0, 0, 0, 0.4) if show_mesh else "face",
    )
    axes.add_collection(cells)
    axes.add_collection(LineCollection(sharp_cracks(frame), colors="black", linewidths=1))
    axes.margins(0.01)
    axes.autoscale_view()
    axes.set_aspect("equal")
    return cells


def draw_solid(axes: Any, frame: Frame) -> Any:
    """The broken cells inside the body's bounding box, coloured across the crack to show depth."""
    low, high = frame.points.min(axis=0), frame.points.max(axis=0)
    corners = [np.where([i & 1, i & 2, i & 4], high, low) for i in range(8)]
    edges = [(corners[i], corners[i | bit]) for i in range(8) for bit in (1, 2, 4) if not i & bit]
    axes.add_collection3d(Line3DCollection(edges, colors="grey", linewidths=0.6))
    broken = frame.phase_field > 0.9
    if broken.any():
        faces = frame.points[outer_sides(frame, broken)[0]]
        centres = faces.mean(axis=1)
        depth = centres[:, centres.std(axis=0).argmin()]
        shades = colormaps["coolwarm"]((depth - depth.min()) / (np.ptp(depth) or 1))
        axes.add_collection3d(
            Poly3DCollection(faces, facecolors=shades, linewidths=0.1, edgecolors=(0, 0, 0, 0.3))
        )
    axes.set(
        xlim=(low[0], high[0]),
        ylim=(low[1], high[1]),
        zlim=(low[2], high[2]),
        xlabel="x",
        ylabel="y",
        zlabel="z",
    )
    axes.set_box_aspect(high - low, zoom=0.88)
    axes.locator_params(nbins=3)
    axes.grid(False)
    return None
