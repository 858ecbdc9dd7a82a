#!/usr/bin/python3
"""Writes the pore velocity and the porosity of aquifer.prm as a table, in metres and days.

Usage: aquifer_flow.py [FILE]
"""
import sys
from pathlib import Path

import numpy as np

REGIONAL_FLUX = 0.05
# For each metre of the aquifer's thickness, drawn from within the radius of a well field.
PUMPING = 9.0
WELL = (700, 220)
RADIUS = 25


def write(path: Path) -> None:
    x, y = np.meshgrid(np.arange(0, 1001, 10.0), np.arange(0, 501, 10.0))
    porosity = 0.25 + 0.05 * np.sin(x / 170 + y / 110)
    square = (x - WELL[0])**2 + (y - WELL[1])**2 + 1e-9
    pull = PUMPING / (2 * np.pi * square) * -np.expm1(-square / RADIUS**2)
    east = (REGIONAL_FLUX - pull * (x - WELL[0])) / porosity
    north = -pull * (y - WELL[1]) / porosity
    np.savetxt(path, np.stack([x, y, east, north, porosity], axis=-1).reshape(-1, 5), "%.6g", ",",
               header="x,y,u,v,porosity", comments="")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(".csv"))
