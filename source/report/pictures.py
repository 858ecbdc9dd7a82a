"""Draws the solution and the mesh over time."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

import sections
from frames import Frame

LAND = "#d6d0c4"
COAST = "#3b3630"


@dataclass
class Panel:
    """Polygons with a value each; in 1D, curves."""
    title: str
    shapes: np.ndarray
    values: np.ndarray
    axis_names: str
    # Of the cells, in 2D.
    outlines: np.ndarray | None = None


def panels_of(frame: Frame) -> list[Panel]:
    """One or more of the solution, then one of the mesh."""
    title = f"t = {frame.time:.6g}"
    mesh_title = f"{len(frame.cells):,} cells"
    if frame.dimension == 1:
        curves = sections.resample(frame.cells, 12)[..., [0, 3]]
        steps = np.stack(np.broadcast_arrays(curves[:, [0, -1], 0], frame.levels[:, None]), -1)
        return [Panel(title, curves, curves[..., 1], "xu"),
                Panel(mesh_title, steps, frame.levels, "x ")]
    if frame.dimension == 2:
        tiles = sections.tiles(frame.cells)
        outlines = sections.outlines(frame.cells)[..., :2]
        return [Panel(title, tiles[..., :2], tiles[..., 3].mean(1), "xy", outlines),
                Panel(mesh_title, outlines, frame.levels, "xy")]
    focus = point_of_interest(frame)
    panels = []
    for normal in (2, 1, 0):
        tiles = sections.slice_tiles(frame.cells, normal, focus[normal])
        name = "xyz"[normal]
        panels.append(Panel(f"{title}, {name} = {focus[normal]:.3g}",
                            np.delete(tiles, [normal, 3], axis=2), tiles[..., 3].mean(1),
                            "xyz".replace(name, "")))
    outlines, chosen = sections.slice_outlines(frame.cells, 2, focus[2])
    return panels + [Panel(f"{mesh_title}, z = {focus[2]:.3g}", outlines[..., :2],
                           frame.levels[chosen], "xy")]


def point_of_interest(frame: Frame) -> np.ndarray:
    """Where u stands out most, moved a little into its cell so that slices miss the faces."""
    points = frame.cells.reshape(len(frame.cells), -1, 4)
    contrast = np.nan_to_num(abs(points[..., 3] - np.median(points[..., 3])))
    cell, point = np.unravel_index(contrast.argmax(), contrast.shape)
    return 0.99 * points[cell, point] + 0.01 * points[cell].mean(0)


def draw_frames(columns: list[list[Panel]], dimension: int, marks: np.ndarray | None) -> Figure:
    """A column for each time. All panels of a row share a scale. In 2D the marks are numbered."""
    rows = [list(row) for row in zip(*columns)]
    width = 12 / max(len(columns), 3)
    heights = [0.6 if dimension == 1 else aspect_of(row[0]) for row in rows]
    figure = Figure((width * len(columns) + 1, sum(0.85 * width * h + 0.7 for h in heights)),
                    constrained_layout=True)
    grid = figure.subplots(len(rows), len(columns), squeeze=False, sharey="row",
                           gridspec_kw={"height_ratios": heights})
    for row, row_axes in zip(rows, grid):
        is_mesh = row is rows[-1]
        limits = range_of(row if is_mesh else sum(rows[:-1], []))
        for panel, axes in zip(row, row_axes):
            shapes = draw_panel(axes, panel, dimension, is_mesh)
            shapes.set_clim(*limits)
            if dimension == 2 and marks is not None and not is_mesh:
                draw_marks(axes, marks)
        label = "refinement level" if is_mesh else "u"
        ticks = MaxNLocator(5, integer=is_mesh, min_n_ticks=1)
        if dimension == 1:
            row_axes[0].set_ylabel(label)
            row_axes[0].yaxis.set_major_locator(ticks)
        else:
            row_axes[0].set_ylabel(row[0].axis_names[1])
            figure.colorbar(shapes, ax=row_axes, label=label, ticks=ticks, shrink=0.8, pad=0.01)
    return figure


def draw_panel(axes: Axes, panel: Panel, dimension: int,
               is_mesh: bool) -> LineCollection | PolyCollection:
    if dimension == 1:
        shapes = LineCollection(panel.shapes, capstyle="round")
    elif is_mesh:
        shapes = PolyCollection(panel.shapes, array=panel.values, cmap="Wistia", edgecolors="0.15",
                                linewidths=min(0.5, 12 / np.sqrt(1 + len(panel.shapes))))
    else:
        shapes = PolyCollection(panel.shapes, array=panel.values, linewidths=0, antialiased=False)
    axes.add_collection(shapes)
    if panel.outlines is not None:
        # The solution covers these lines, but for their outer half along the coast.
        axes.add_collection(PolyCollection(panel.outlines, facecolors="none", edgecolors=COAST,
                                           linewidths=1.4, zorder=0.5))
    if dimension > 1:
        axes.set_facecolor(LAND)
        axes.margins(0)
        axes.set_box_aspect(aspect_of(panel))
    axes.autoscale_view()
    axes.locator_params(nbins=4)
    axes.set_title(panel.title, fontsize=10)
    axes.set_xlabel(panel.axis_names[0])
    return shapes


def draw_marks(axes: Axes, points: np.ndarray) -> None:
    axes.set_autoscale_on(False)
    axes.plot(*points.T[:2], "o", color="white", markeredgecolor="black", markersize=4)
    for number, point in enumerate(points, 1):
        axes.annotate(str(number), point[:2], xytext=(3, 3), textcoords="offset points", fontsize=8,
                      color="white", path_effects=[withStroke(linewidth=2, foreground="black")])


def has_land(panel: Panel) -> bool:
    """Whether the polygons leave a visible part of their bounding box uncovered."""
    if len(panel.shapes) == 0:
        return False
    x, y = np.moveaxis(panel.shapes - panel.shapes[0, 0], -1, 0)
    areas = abs((x * np.roll(y, -1, 1) - y * np.roll(x, -1, 1)).sum(1)) / 2
    return bool(areas.sum() < 0.9999 * np.ptp(x) * np.ptp(y))


def aspect_of(panel: Panel) -> float:
    """True to scale, unless the domain is too slender to be seen."""
    if len(panel.shapes) == 0:
        return 1
    width, height = np.ptp(panel.shapes.reshape(-1, 2), axis=0)
    return float(np.clip(height / width, 0.2, 2))


def range_of(panels: list[Panel]) -> tuple[float, float]:
    values = np.concatenate([panel.values.ravel() for panel in panels])
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low, high = float(values.min()), float(values.max())
    return (low, high) if high > low else (low - 0.5, high + 0.5)
