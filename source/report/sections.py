"""Turns cells into polygons in a plane. The last index of each array is x, y, z, u."""
from __future__ import annotations

import itertools

import numpy as np

POLYGON_BUDGET = 30_000
HEXAHEDRON_EDGES = np.array([(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit])


def resample(cells: np.ndarray, n_intervals: int) -> np.ndarray:
    """The cells' polynomials on another equidistant lattice."""
    side = cells.shape[1]
    old, new = (np.vander(np.linspace(-1, 1, n), side) for n in (side, n_intervals + 1))
    matrix = new @ np.linalg.inv(old)
    for axis in range(1, cells.ndim - 1):
        cells = np.moveaxis(np.tensordot(matrix, cells, (1, axis)), 0, axis)
    return cells


def subcells(cells: np.ndarray, most_intervals: int) -> np.ndarray:
    """The corners of as many parts of the cells as a picture can show."""
    n = int(np.clip(np.sqrt(POLYGON_BUDGET / max(len(cells), 1)), 1, most_intervals))
    fine = resample(cells, n)
    ends = itertools.product([slice(0, -1), slice(1, None)], repeat=cells.ndim - 2)
    return np.stack([fine[(slice(None), *end)].reshape(-1, 4) for end in ends], axis=1)


def tiles(cells: np.ndarray) -> np.ndarray:
    """Of 2D cells: small quadrilaterals, over each of which u is nearly constant."""
    return subcells(cells, 48)[:, [0, 1, 3, 2]]


def outlines(cells: np.ndarray) -> np.ndarray:
    """Of 2D cells."""
    return np.concatenate([cells[:, 0], cells[:, :, -1], cells[:, -1, ::-1], cells[:, ::-1, 0]], 1)


def is_cut(cells: np.ndarray, normal: int, position: float) -> np.ndarray:
    heights = cells[..., normal].reshape(len(cells), np.prod(cells.shape[1:-1]))
    return (heights.min(1) <= position) & (position < heights.max(1))


def cut(hexahedra: np.ndarray, normal: int, position: float) -> np.ndarray:
    """Where a plane meets the edges of hexahedra that it cuts, in order around each polygon."""
    start, end = (hexahedra[:, HEXAHEDRON_EDGES[:, i]] for i in (0, 1))
    below, above = start[..., normal] - position, end[..., normal] - position
    crosses = (below <= 0) != (above <= 0)
    points = start + (end - start) * (below / np.where(crosses, below - above, 1))[..., None]
    # An edge that the plane misses repeats a point of one that it meets.
    first = points[np.arange(len(points)), crosses.argmax(1)]
    points = np.where(crosses[..., None], points, first[:, None])
    centres = (points * crosses[..., None]).sum(1) / np.maximum(crosses.sum(1), 1)[:, None]
    offsets = np.delete(points - centres[:, None], normal, axis=2)
    order = np.argsort(np.arctan2(offsets[..., 1], offsets[..., 0]), axis=1)
    return np.take_along_axis(points, order[..., None], axis=1)


def slice_tiles(cells: np.ndarray, normal: int, position: float) -> np.ndarray:
    """Of 3D cells."""
    parts = subcells(cells[is_cut(cells, normal, position)], 12)
    return cut(parts[is_cut(parts, normal, position)], normal, position)


def slice_outlines(cells: np.ndarray, normal: int,
                   position: float) -> tuple[np.ndarray, np.ndarray]:
    """Of 3D cells, and which cells they belong to."""
    corners = subcells(cells, 1)
    chosen = is_cut(corners, normal, position)
    return cut(corners[chosen], normal, position), chosen
