"""The body and its cracks as polygons, packed for the page."""
import base64
from typing import Any, Dict, Tuple

import numpy as np

from ..folder import Array, Frame, Results

SIDES = {
    "triangle": [[0, 1], [1, 2], [2, 0]],
    "quad": [[0, 1], [1, 2], [2, 3], [3, 0]],
    "tetra": [[0, 1, 2], [0, 1, 3], [1, 2, 3], [0, 2, 3]],
    "hexahedron": [
        [0, 1, 2, 3],
        [4, 5, 6, 7],
        [0, 1, 5, 4],
        [1, 2, 6, 5],
        [2, 3, 7, 6],
        [3, 0, 4, 7],
    ],
}
# These keep a page below about 25 MB.
MOST_FRAMES = 100
MOST_POLYGONS = 600000


def places(points: Array, frame: Frame) -> Array:
    """One number for points that differ only by rounding."""
    low, size = frame.points.min(axis=0), np.ptp(frame.points, axis=0).max()
    return np.floor((points - low) / size * 2e5 + 0.318).astype(np.int64) @ [1, 2**20, 2**40]


def outer_sides(frame: Frame, chosen: Array) -> Tuple[Array, Array]:
    """The points of the faces around some cells, and the cell of each."""
    table = SIDES[frame.cell_type]
    sides = frame.cells[chosen][:, table].reshape(-1, len(table[0]))
    owners = np.repeat(np.flatnonzero(chosen), len(table))
    # A point that two ranks have is one, but those on the two sides of a slit move apart.
    keys = np.column_stack([frame.points, frame.point_data.get("displacement", frame.points)])
    nodes = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    _, first, counts = np.unique(
        np.sort(nodes[sides], axis=1), axis=0, return_index=True, return_counts=True
    )
    sides, owners = sides[first[counts == 1]], owners[first[counts == 1]]
    # Where finer cells hang on a face, its centre is a corner of theirs.
    centres, corners = places(frame.points[sides].mean(axis=1), frame), places(frame.points, frame)
    hanging = np.intersect1d(centres, corners[sides])
    is_outer = ~np.isin(centres, hanging) & ~np.isin(corners[sides], hanging).any(axis=1)
    return sides[is_outer], owners[is_outer]


def facing_out(frame: Frame, sides: Array, owners: Array) -> Tuple[Array, Array]:
    """The corners of faces, counterclockwise from outside, and their normals."""
    corners = frame.points[sides]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    is_inward = (normals * (corners.mean(axis=1) - frame.centres[owners])).sum(axis=1) < 0
    corners[is_inward], normals[is_inward] = corners[is_inward, ::-1], -normals[is_inward]
    return corners, normals / np.linalg.norm(normals, axis=1, keepdims=True)


def sharp_edges(frame: Frame, corners: Array, normals: Array) -> Array:
    edges = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 3)
    normals = np.repeat(normals, corners.shape[1], axis=0)
    middles = places(edges.mean(axis=1), frame)
    order = np.argsort(middles)
    a, b = order[:-1], order[1:]
    return edges[a[(middles[a] == middles[b]) & ((normals[a] * normals[b]).sum(axis=1) < 0.8)]]


class Packer:
    """Coordinates as 16 bits in the body's box."""

    def __init__(self, frame: Frame) -> None:
        self.low, self.extent = frame.points.min(axis=0), np.ptp(frame.points, axis=0)

    def __call__(self, corners: Array) -> Dict[str, Any]:
        shares = np.clip((corners - self.low) / self.extent.max(), 0, 1)
        return {"corners": corners.shape[1], "points": encoded(np.round(65535 * shares), "<u2")}


def encoded(values: Array, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def crack_of(frame: Frame, pack: Packer, most: int) -> Dict[str, Any]:
    phi = frame.phase_field
    if frame.dimension == 2:
        cells = np.argsort(phi)[-most:]
        cells = cells[phi[cells] > 0.03]
        polygons = frame.points[frame.cells[cells]]
    else:
        # Before any cell has broken, the most damaged ones show where one will.
        chosen = phi > max(0.03, min(0.9, 0.8 * phi.max()))
        sides, cells = outer_sides(frame, chosen)
        sides, cells = sides[:: 1 + len(sides) // most], cells[:: 1 + len(sides) // most]
        polygons = facing_out(frame, sides, cells)[0]
    crack = {"step": frame.step, **pack(polygons), "phase": encoded(255 * phi[cells], "u1")}
    if frame.dimension == 2:
        # With the slits, and the interfaces that have parted.
        sides = outer_sides(frame, np.ones(len(phi), bool))[0]
        middles = places(frame.points[sides].mean(axis=1), frame)
        _, same, counts = np.unique(middles, return_inverse=True, return_counts=True)
        if "debonding" in frame.point_data:
            is_bonded = frame.point_data["debonding"].ravel()[sides].max(axis=1) < 0.5
            sides = sides[(counts[same] == 1) | ~is_bonded]
        crack["edges"] = pack(frame.points[sides])
    return crack


def scene_of(run: Results) -> Dict[str, Any]:
    """Empty if the run has no fields yet."""
    if not run.frame_files:
        return {}
    first = run.frame(0)
    pack = Packer(first)
    scene: Dict[str, Any] = {"dimension": first.dimension, "extent": list(map(float, pack.extent))}
    if first.dimension == 2:
        # Of a finer mesh the outline has to do.
        is_filled = len(first.cells) < MOST_POLYGONS // 6
        scene["body"] = pack(first.points[first.cells[: None if is_filled else 0]])
    else:
        corners, normals = facing_out(first, *outer_sides(first, np.ones(len(first.cells), bool)))
        scene.update(body=pack(corners), edges=pack(sharp_edges(first, corners, normals)))
    last = crack_of(run.frame(), pack, MOST_POLYGONS // 6)
    size = len(last["phase"]) + len(last.get("edges", {}).get("points", "")) // 32
    count = min(len(run.frame_files), MOST_FRAMES, max(6, MOST_POLYGONS // (size + 1)))
    earlier = np.linspace(0, len(run.frame_files) - 1, count).round().astype(int)[:-1]
    scene["frames"] = [crack_of(run.frame(i), pack, MOST_POLYGONS // 6) for i in earlier] + [last]
    return scene
