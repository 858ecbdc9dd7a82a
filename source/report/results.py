"""Reads an output directory, any file of which may be missing or half written."""
from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np


@dataclass
class Results:
    directory: Path
    summary: dict[str, Any]
    statistics: dict[str, np.ndarray]
    frames: list[tuple[float, Path]]
    parameters: str
    log: str


def read_results(directory: Path) -> Results:
    return Results(directory, read_summary(directory / "summary.json"),
                   read_statistics(directory / "statistics.csv"),
                   read_frame_index(directory / "solution.pvd"),
                   read_text(directory / "original.prm"), read_text(directory / "log.txt"))


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError:
        return ""
    is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        return data.decode("utf-16" if is_wide else "utf-8-sig").replace("\0", "")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(read_text(path))
    except ValueError:
        return {}
    return summary if isinstance(summary, dict) else {}


def read_statistics(path: Path) -> dict[str, np.ndarray]:
    # What follows the last line end is a row that is still being written.
    header, *lines = read_text(path).split("\n")
    names = header.strip().split(",")
    rows = []
    for line in lines[:-1]:
        try:
            row = [float(cell) for cell in line.split(",")]
        except ValueError:
            continue
        if len(row) == len(names):
            rows.append(row)
    return dict(zip(names, np.array(rows).T)) if rows and "time" in names else {}


def read_frame_index(path: Path) -> list[tuple[float, Path]]:
    try:
        return [(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
                for entry in ElementTree.parse(path).iter("DataSet")]
    except (OSError, ElementTree.ParseError, KeyError, ValueError):
        return []
