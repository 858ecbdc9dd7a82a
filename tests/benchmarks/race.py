#!/usr/bin/python3
"""Times adelm beside FreeFEM scripts on five cases, on one core, and prints a Markdown table.

The scripts' arguments were tuned against the exact solutions; adelm gets the tolerance alone.
Needs Debian's freefem++, libfreefem++ and python3-scipy.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time as clock
from dataclasses import dataclass
from math import log10
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "parameter_files"


@dataclass
class Case:
    name: str
    # The peers measure against the final norm, and the tolerance against the largest.
    tolerance: float
    # A script and its arguments: the fastest, and the fastest that uses stock methods alone.
    fastest: str
    stock: str | None
    setting: str = "Start time=0"

    @property
    def peer_error(self) -> float:
        """The decade of the tolerance, and a tenth more."""
        return float(1.1 * 10**round(log10(self.tolerance)))


STRAIN = "ff-euler CASE=strain NX=34 STEPS=48 DEG=4 ORDER=4 SOLVER=SUPERLU"
CORNER = "CASE=corner NX=16 DEG=2 ADAPT=0.1 PASSES=6 SUB=2 STEPS=1 ORDER=1 QUAD=10"
CASES = [
    Case("cone", 1e-4, "ff-feet CASE=cone NX=18 RK=57 DEG=4 STEPS=1 ORDER=1 QUAD=10",
         "ff-euler CASE=cone NX=28 STEPS=250 DEG=4 ORDER=4 SOLVER=SUPERLU"),
    Case("strain", 0.72e-4, STRAIN, STRAIN),
    Case("corner", 1e-3, f"ff-feet {CORNER} RK=1", f"ff-convect {CORNER}"),
    Case("swirl", 1e-4,
         "ff-feet CASE=swirlhalf NX=24 RK=24 DEG=4 STEPS=1 ORDER=1 QUAD=10 ADAPT=0.017 PASSES=1"
         " HMAX=0.1",
         "ff-euler CASE=swirlhalf NX=78 DEG=4 STEPS=80 ORDER=4 SOLVER=SUPERLU SUPG=0.1",
         "End time=1"),
    Case("cone_3d", 0.97e-3,
         "ff-feet CASE=cone3d NX=22 DEG=3 STEPS=1 ORDER=1 QUAD=7 RK=20 SUB=1 SOLVER=CG", None),
]


def checked(seconds: float, error: float, allowed: float, who: str) -> float:
    if not error <= allowed:
        sys.exit(f"{who} has the error {error:.2e}, where {allowed:.2e} is allowed.")
    return seconds


def peer_seconds(command: str, folder: str, allowed: float) -> float:
    script, *arguments = command.split()
    environment = {"FF_LOADPATH": "/usr/lib/freefem++", "OPENBLAS_NUM_THREADS": "1", **os.environ}
    screen = subprocess.run(
        ["FreeFem++", "-nw", "-v", "0", f"{script}.edp", *(f"-D{word}" for word in arguments)],
        cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True,
        check=True).stdout
    error, seconds = map(float, screen.rsplit("RESULT", 1)[1].split()[:2])
    return checked(seconds, error, allowed, command)


def own_summary(program: str, case: Case, folder: str, text: str, *more: str) -> dict[str, Any]:
    Path(folder, "case.prm").write_text(text)
    settings = [f"Accuracy/Tolerance={case.tolerance}", "Output/Fields=false", "Output/Interval=0",
                "Output directory=output", case.setting, *more]
    subprocess.run([program, "--quiet", "case.prm", *(f"--set={text}" for text in settings)],
                   cwd=folder, check=True)
    return dict(json.loads(Path(folder, "output/summary.json").read_text()))


def error_of_swirl(program: str, case: Case, folder: str, text: str) -> float:
    """The wound spiral has no formula: it is the initial value at the feet of SciPy's paths."""
    def velocity(time: float, places: np.ndarray) -> np.ndarray:
        x, y = np.pi * places.reshape(2, -1)
        flow = np.concatenate([np.sin(x)**2 * np.sin(2 * y), -np.sin(y)**2 * np.sin(2 * x)])
        return np.asarray(flow * np.cos(np.pi * time / 2))

    points = np.reshape(np.meshgrid(*2 * [(np.arange(301) + 0.5) / 301]), (2, -1))
    np.savetxt(Path(folder, "points.csv"), points.T, delimiter=",", header="x,y", comments="")
    own_summary(program, case, folder, text, "Output/Sample points file=points.csv")
    rows = np.loadtxt(Path(folder, "output/samples.csv"), delimiter=",", skiprows=1)
    feet = solve_ivp(velocity, (1, 0), points.ravel(), "DOP853", [0], rtol=1e-10, atol=1e-10).y
    x, y = feet.reshape(2, -1)
    exact = np.exp(-((x - 0.5)**2 + (y - 0.75)**2) / (2 * 0.05**2))
    return float(np.linalg.norm(rows[rows[:, 0] == 1, -1] - exact) / np.linalg.norm(exact))


def own_seconds(program: str, case: Case, folder: str) -> tuple[float, float]:
    """From the start of MPI on, and of the whole process; without the exact solution."""
    text = (EXAMPLES / f"{case.name}.prm").read_text()
    timed = text.split("subsection Exact solution")[0]
    runs = []
    for _ in range(3):
        start = clock.perf_counter()
        summary = own_summary(program, case, folder, timed)
        runs.append((summary["seconds"]["total"], clock.perf_counter() - start))
    seconds, of_process = (float(median(column)) for column in zip(*runs))
    error = (error_of_swirl(program, case, folder, text) if case.name == "swirl"
             else own_summary(program, case, folder, text)["error"])
    return checked(seconds, error, case.tolerance, f"adelm on {case.name}"), of_process


def main(program: str) -> None:
    print("| Case | Tolerance | adelm | Process | Fastest peer | Ratio | Stock method | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    ratios: tuple[list[float], list[float]] = ([], [])
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE / "peers", folder, dirs_exist_ok=True)
        for case in CASES:
            own, of_process = own_seconds(program, case, folder)
            row = f"| {case.name} | {case.tolerance:.2g} | {own:.3f} s | {of_process:.2f} s |"
            for command, column in zip((case.fastest, case.stock), ratios):
                if command is None:
                    row += " | |"
                else:
                    column.append(peer_seconds(command, folder, case.peer_error) / own)
                    row += f" {column[-1] * own:.2f} s | {column[-1]:.1f} |"
            print(row, flush=True)
    fastest, stock = map(geometric_mean, ratios)
    print(f"| Geometric mean | | | | | {fastest:.1f} | | {stock:.1f} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"{__doc__}\nUsage: race.py PROGRAM")
    main(str(Path(sys.argv[1]).resolve()))
