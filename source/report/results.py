"""Reads an output directory, any file of which may be missing or half written."""
from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

MOST_CURVES = 10


@dataclass
class Samples:
    points: np.ndarray
    times: np.ndarray
    # A row for each time.
    values: np.ndarray


@dataclass
class Results:
    directory: Path
    summary: dict[str, Any]
    statistics: dict[str, np.ndarray]
    frames: list[tuple[float, Path]]
    parameters: str
    log: str
    samples: Samples | None


def read_results(directory: Path) -> Results:
    return Results(directory, read_summary(directory / "summary.json"),
                   read_statistics(directory / "statistics.csv"),
                   read_frame_index(directory / "solution.pvd"),
                   read_text(directory / "original.prm"), read_text(directory / "log.txt"),
                   read_samples(directory / "samples.csv"))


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


def read_samples(path: Path) -> Samples | None:
    """None unless there are a few points, and two whole output times or more."""
    blocks: list[list[list[float]]] = []
    try:
        with path.open() as file:
            width = len(file.readline().split(","))
            for line in file:
                row = [float(cell) for cell in line.split(",")] if line.endswith("\n") else []
                if len(row) != width or width < 3:
                    break
                if not blocks or row[0] != blocks[-1][0][0]:
                    blocks.append([])
                blocks[-1].append(row)
                if len(blocks[-1]) > MOST_CURVES:
                    return None
    except (OSError, ValueError):
        return None
    # A resumed run may have other points, and one that is going half a block.
    whole = [block for block in blocks
             if [row[1:-1] for row in block] == [row[1:-1] for row in blocks[0]]]
    if len(whole) < 2:
        return None
    table = np.array(whole)
    return Samples(table[0, :, 1:-1], table[:, 0, 0], table[..., -1])


def read_frame_index(path: Path) -> list[tuple[float, Path]]:
    try:
        return [(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
                for entry in ElementTree.parse(path).iter("DataSet")]
    except (OSError, ElementTree.ParseError, KeyError, ValueError):
        return []
