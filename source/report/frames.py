"""Reads the VTU files of adelm, in which each cell has its own lattice of points."""
from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

DIMENSION_OF_CELL_TYPE = {68: 1, 70: 2, 72: 3}
DAMAGE = (OSError, ElementTree.ParseError, zlib.error, LookupError, ValueError)


@dataclass
class Frame:
    time: float
    # Indexed by cell, then by each direction of its lattice, and last by x, y, z, u.
    cells: np.ndarray
    levels: np.ndarray

    @property
    def dimension(self) -> int:
        return self.cells.ndim - 2


def read_frame(time: float, index: Path) -> Frame | None:
    """None if the frame is damaged or gone."""
    try:
        cells, levels = zip(*(read_piece(index.parent / piece.attrib["Source"])
                              for piece in ElementTree.parse(index).iter("Piece")))
        return Frame(time, np.concatenate(cells), np.concatenate(levels))
    except DAMAGE:
        return None


def read_piece(path: Path) -> tuple[np.ndarray, np.ndarray]:
    root = ElementTree.parse(path).getroot()
    order = "<" if root.attrib["byte_order"] == "LittleEndian" else ">"
    texts = {array.attrib["Name"]: array.text or "" for array in root.iter("DataArray")}
    levels = decode(texts["level"], order, "i4")
    dimension = DIMENSION_OF_CELL_TYPE[decode(texts["types"], order, "u1")[0]]
    points = np.column_stack([decode(texts["Points"], order, "f8").reshape(-1, 3),
                              decode(texts["u"], order, "f8")])
    side = round((len(points) / len(levels)) ** (1 / dimension))
    return points.reshape(len(levels), *[side] * dimension, 4), levels


def decode(text: str, order: str, kind: str) -> np.ndarray:
    """Two runs of base64: the count and sizes of the blocks, then the compressed blocks."""
    text = text.strip()
    n_blocks = int(np.frombuffer(base64.b64decode(text[:32]), order + "u8")[0])
    head_length = (8 * (3 + n_blocks) + 2) // 3 * 4
    sizes = np.frombuffer(base64.b64decode(text[:head_length]), order + "u8")[3:].astype(int)
    data = base64.b64decode(text[head_length:])
    blocks = (zlib.decompress(data[end - size:end]) for size, end in zip(sizes, np.cumsum(sizes)))
    return np.frombuffer(b"".join(blocks), order + kind)
