#!/usr/bin/python3
"""Writes the depth and the tidal currents of bay.prm as a coastal model would, with land missing.

Usage: bay_tide.py [FILE]
"""
import sys
from pathlib import Path

import netCDF4
import numpy as np

SPACING = 300.0
PERIOD = 44700.0
AMPLITUDE = 2.0


def potential(depth: np.ndarray, wet: np.ndarray) -> np.ndarray:
    """Solves −∇·(h∇φ) = 1 with φ = 0 at the mouth in the west: the flow that drains the bay."""
    numbers = np.cumsum(wet).reshape(wet.shape) - 1
    matrix = np.zeros((wet.sum(), wet.sum()))
    for j, i in np.argwhere(wet):
        for other in (j, i - 1), (j, i + 1), (j - 1, i), (j + 1, i):
            if other[1] < 0:
                matrix[numbers[j, i], numbers[j, i]] += depth[j, i]
            elif wet[other]:
                conductance = (depth[j, i] + depth[other]) / 2
                matrix[numbers[j, i], [numbers[j, i], numbers[other]]] += conductance, -conductance
    values = np.full(wet.shape, np.nan)
    values[wet] = np.linalg.solve(matrix, np.full(wet.sum(), SPACING**2))
    return values


def slope(values: np.ndarray, axis: int) -> np.ndarray:
    """The mean of the slopes through two faces of each cell. None passes the coast."""
    inner = np.nan_to_num(np.diff(values, axis=axis)) / SPACING
    faces = np.concatenate([inner.take([0], axis), inner, inner.take([-1], axis)], axis)
    return (np.delete(faces, 0, axis) + np.delete(faces, -1, axis)) / 2


def write(path: Path) -> None:
    axes = {"time": np.linspace(0, PERIOD, 13), "y": SPACING * np.arange(-13, 14),
            "x": SPACING * np.arange(37)}
    y, x = np.meshgrid(axes["y"], axes["x"], indexing="ij")
    shore = np.hypot((x - 4500) / 5500, y / 3300) + 0.08 * np.sin(x / 900) * (y > 0)
    wet = (shore < 1) & (np.hypot((x - 4200) / 1000, (y + 300) / 650) > 1)
    depth = 3 + 9 * np.exp(-x / 6000) * np.clip(1 - (y / 3300)**2, 0, 1)
    drain = potential(depth, wet)
    phase = 2 * np.pi * axes["time"][:, None, None] / PERIOD
    pace = AMPLITUDE * 2 * np.pi / PERIOD * np.cos(phase) / (1 + AMPLITUDE * np.sin(phase) / depth)

    with netCDF4.Dataset(path, "w") as file:
        file.Conventions = "CF-1.8"
        for name, values in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f8", (name,))
            axis.units = "seconds since 2024-06-01 00:00:00" if name == "time" else "m"
            axis[:] = values
        file.createVariable("h", "f4", ("y", "x"))[:] = depth
        for name, direction in ("u", 1), ("v", 0):
            variable = file.createVariable(name, "f4", tuple(axes), fill_value=1e20)
            variable.units = "m s-1"
            variable[:] = np.where(wet, pace * slope(drain, direction), 1e20)


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(".nc"))
