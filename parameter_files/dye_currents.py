#!/usr/bin/python3
"""Writes the currents of dye.prm as an ocean model would: a NetCDF file after the CF conventions.

Usage: dye_currents.py [FILE]
"""
import sys
from pathlib import Path

import netCDF4
import numpy as np

EARTH_RADIUS = 6371e3


def stream_function(hours: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Two gyres, in m²/s, whose border swings east and west every four days."""
    x, y = (lon + 30) / 2, (lat - 40) / 1.5
    swing = 0.25 * np.sin(2 * np.pi * hours / 96)
    return 2.5e4 * np.sin(np.pi * (swing * x**2 + (1 - 2 * swing) * x)) * np.sin(np.pi * y)


def write(path: Path) -> None:
    axes = {"time": (np.arange(0, 241, 6.0), "hours since 2024-06-01 00:00:00"),
            "lat": (np.linspace(40, 41.5, 31), "degrees_north"),
            "lon": (np.linspace(-30, -26, 81), "degrees_east")}
    hours, lat, lon = np.meshgrid(*(values for values, _ in axes.values()), indexing="ij")
    step = 1e-4
    metres = 2 * np.radians(step) * EARTH_RADIUS
    east = (stream_function(hours, lat - step, lon) - stream_function(hours, lat + step, lon))
    north = (stream_function(hours, lat, lon + step) - stream_function(hours, lat, lon - step))
    components = {"eastward": east / metres, "northward": north / metres / np.cos(np.radians(lat))}

    with netCDF4.Dataset(path, "w") as file:
        file.Conventions = "CF-1.8"
        for name, (values, units) in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f8", (name,))
            axis.units = units
            axis[:] = values
        for name, (direction, values) in zip(("uo", "vo"), components.items()):
            variable = file.createVariable(name, "f4", tuple(axes))
            variable.standard_name = f"{direction}_sea_water_velocity"
            variable.units = "m s-1"
            variable[:] = values


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(".nc"))
