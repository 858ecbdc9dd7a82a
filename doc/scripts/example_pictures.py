#!/usr/bin/python3
"""Runs the worked examples, and draws the pictures of examples.md.

Usage: example_pictures.py PROGRAM [EXAMPLE ...]
"""
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

DOC = Path(__file__).resolve().parents[1]
PARAMETER_FILES = DOC.parent / "parameter_files"
N_COLUMNS = 480


@dataclass(frozen=True)
class Panel:
    """A rectangle of the solution at one output time, counted from the start."""
    title: str
    output: int
    extent: tuple[float, float, float, float]
    # In 3D: the axis that is normal to the rectangle, and the place along it.
    cut: tuple[int, float] | None = None

    def points(self) -> np.ndarray:
        left, right, bottom, top = self.extent
        n_rows = round(N_COLUMNS * (top - bottom) / (right - left))
        x = left + (right - left) * (np.arange(N_COLUMNS) + 0.5) / N_COLUMNS
        y = bottom + (top - bottom) * (np.arange(n_rows) + 0.5) / n_rows
        points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        return np.insert(points, *self.cut, axis=1) if self.cut else points


@dataclass(frozen=True)
class Picture:
    panels: list[Panel]
    size: tuple[float, float]
    side_by_side: bool = False


RIVER = (0, 800, 0, 100)
OCEAN = (-30, -26, 40, 41.5)
BAY = (0, 10200, -3600, 3600)
SQUARE = (0, 1, 0, 1)
PICTURES = {
    "river": Picture([Panel(f"{5 * i} minutes", i, RIVER) for i in (1, 2, 3)], (7, 3.6)),
    "dye": Picture([Panel(f"Day {4 * i}", i, OCEAN) for i in (0, 1, 2)], (5, 5.4)),
    "cylinder": Picture([Panel("t = 8", 1, (-4, 9, -4, 4))], (5.6, 3.2)),
    "cylinder_steady": Picture([Panel("The whole wake", 0, (-1.5, 4.5, -1.5, 1.5)),
                                Panel("Where it leaves", 0, (0.8, 1.6, -0.2, 0.2))], (8, 2.2),
                               side_by_side=True),
    "bay": Picture([Panel("High water", 1, BAY), Panel("Low water", 3, BAY)], (8, 2.7),
                   side_by_side=True),
    "aquifer": Picture([Panel(f"{5 * i} years", i, (0, 1000, 0, 500)) for i in (1, 2)], (8, 2.2),
                       side_by_side=True),
    "rotating_bodies": Picture([Panel("Start", 0, SQUARE), Panel("A quarter turn", 1, SQUARE),
                                Panel("One turn", 4, SQUARE)], (8, 2.7), side_by_side=True),
    "plume": Picture([Panel("From the side, at y = 0", 1, (0, 600, 0, 200), (1, 0)),
                      Panel("From above, at z = 60", 1, (0, 600, -100, 100), (2, 60))], (6, 4.2)),
}


def solve(program: str, name: str, points: np.ndarray) -> np.ndarray:
    """The values at the points, with a row for each output time."""
    with tempfile.TemporaryDirectory() as directory:
        folder = Path(directory)
        np.savetxt(folder / "points.csv", points, delimiter=",", comments="",
                   header=",".join("xyz"[:points.shape[1]]))
        subprocess.run([program, "--quiet", PARAMETER_FILES / f"{name}.prm",
                        "--set", f"Output directory={folder / 'output'}",
                        "--set", f"Output/Sample points file={folder / 'points.csv'}",
                        "--set", "Output/Fields=false"], check=True)
        summary = json.loads((folder / "output/summary.json").read_text())
        print(f"{name}: {summary['steps']} steps, at most {summary['max_unknowns']} unknowns, "
              f"estimated error {summary['estimated_error']:.1e}, "
              f"{summary['frame']} frame, {summary['seconds']['total']:.1f} s")
        values = np.loadtxt(folder / "output/samples.csv", delimiter=",", skiprows=1, usecols=-1)
    return values.reshape(-1, len(points))


def draw(program: str, name: str) -> None:
    picture = PICTURES[name]
    grids = {(panel.extent, panel.cut): panel.points() for panel in picture.panels}
    values = solve(program, name, np.concatenate(list(grids.values())))
    ends = np.cumsum([len(points) for points in grids.values()])
    on_grid = dict(zip(grids, np.split(values, ends[:-1], axis=1)))
    images = [on_grid[panel.extent, panel.cut][panel.output].reshape(-1, N_COLUMNS)
              for panel in picture.panels]

    figure = Figure(figsize=picture.size, layout="constrained")
    shape = (1, len(images)) if picture.side_by_side else (len(images), 1)
    all_axes = figure.subplots(*shape, sharex=not picture.side_by_side, squeeze=False).ravel()
    for axes, panel, image in zip(all_axes, picture.panels, images):
        axes.set_facecolor("0.6")
        axes.locator_params(nbins=5)
        axes.set_title(panel.title, fontsize=10)
        shown = axes.imshow(image, origin="lower", extent=panel.extent, cmap="magma_r", vmin=0,
                            vmax=max(np.nanmax(each) for each in images))
    figure.colorbar(shown, ax=all_axes, label="u", shrink=0.8)
    figure.savefig(DOC / "images" / f"{name}.png", dpi=90)


def main(program: str, *names: str) -> None:
    for script in PARAMETER_FILES.glob("*.py"):
        subprocess.run([sys.executable, script], check=True)
    for name in names or PICTURES:
        draw(program, name)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
