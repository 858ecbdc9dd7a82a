#!/usr/bin/python3
"""Repeats the experiment of Hu, Lee, Xu and Zhang: their examples under both time indicators.

Prints the tables of doc/paper.md and draws its picture.
"""
from __future__ import annotations

import argparse
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[2]
STYLES = {"characteristic": "#1f6fb4", "eulerian": "#d9661f"}


@dataclass
class Example:
    name: str
    space_tolerance: float
    # The last is shown in detail.
    time_tolerances: tuple[float, ...]


EXAMPLES = [
    Example("pulse_1d", 1e-5, (1e-2, 1e-3, 1e-4)),
    Example("front_1d", 1e-4, (1e-2, 1e-3, 1e-4)),
    Example("cone", 1e-3, (1e-4, 1e-5)),
    Example("front_2d", 3e-1, (1e-3, 5e-4)),
    Example("corner", 1e-1, (3e-4, 2e-4)),
]


@dataclass
class Run:
    title: str
    indicator: str
    time_tolerance: float
    summary: dict
    # The columns of statistics.csv, from step 0.
    rows: np.ndarray

    @property
    def bound(self) -> float:
        """That of Theorem 3.1, on the scale of the error."""
        square = np.sum(self.rows["step_size"] ** 2 * self.rows["xi"])
        return float(np.sqrt(square) / self.rows["norm"].max())


@dataclass
class Runner:
    program: Path
    directory: Path
    keeps_runs: bool

    def run(self, title: str, file: str, indicator: str, time_tolerance: float,
            settings: dict[str, object]) -> Run:
        output = self.directory / f"{title}_{indicator}_{time_tolerance:g}"
        settings = {"Method/Error control": "energy", "Energy control/Time indicator": indicator,
                    "Energy control/Time tolerance": time_tolerance, "Output/Fields": "false",
                    "Output directory": output, **settings}
        print(output.name, file=sys.stderr)
        options = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
        summary = output / "summary.json"
        if not (self.keeps_runs and summary.exists()
                and json.loads(summary.read_text())["status"] == "finished"):
            subprocess.run([self.program, "--quiet", "--overwrite", *options,
                            ROOT / "parameter_files" / f"{file}.prm"], check=True)
        return Run(title, indicator, time_tolerance, json.loads(summary.read_text()),
                   np.genfromtxt(output / "statistics.csv", delimiter=",", names=True))

    def example(self, example: Example) -> list[Run]:
        settings: dict[str, object] = {
            "Energy control/Space tolerance": example.space_tolerance,
            "Energy control/Coarsening tolerance": example.space_tolerance * 1e-5}
        return [self.run(example.name, example.name, indicator, tolerance, settings)
                for tolerance in example.time_tolerances for indicator in STYLES]

    def linear_flow(self, title: str, velocity: str, covariance: tuple[str, str, str]) -> Run:
        """Sixteen steps of a Gaussian at the origin, on a mesh whose error does not show."""
        xx, xy, yy = (f"({entry})" for entry in covariance)
        determinant = f"({xx}*{yy}-{xy}^2)"
        solution = (f"L^2/sqrt{determinant} * "
                    f"exp(-({yy}*x^2-2*{xy}*x*y+{xx}*y^2)/(2*{determinant}))")
        fields = ("Initial value", "Boundary value", "Exact solution")
        return self.run(title, "cone", "characteristic", 1, {
            "End time": 1, "Constants": "L=1/8, eps=1e-5",
            "Velocity/Function expression": velocity, "Method/Degree": 6,
            "Method/Initial refinement": 5, "Method/Maximum refinement": 5,
            "Method/Time step": "1/16", "Energy control/Step growth": 1,
            **{f"{field}/Function expression": solution for field in fields}})


LINEAR_FLOWS = [
    ("rotation", "y; -x", ("L^2+2*eps*t", "0", "L^2+2*eps*t")),
    ("strain", "x; -y", ("(L^2+eps)*exp(2*t)-eps", "0", "(L^2-eps)*exp(-2*t)+eps")),
    ("shear", "2*y; 0", ("L^2*(1+4*t^2)+2*eps*(t+4*t^3/3)", "2*t*(L^2+eps*t)", "L^2+2*eps*t")),
]


def print_comparison(examples: list[list[Run]]) -> None:
    print("| Example | Time tolerance | Steps | Longest step | Most unknowns | True error |")
    print("|---|---|---|---|---|---|")
    for runs in examples:
        for pair in zip(runs[::2], runs[1::2]):
            columns = zip(*((f"{run.summary['steps']}", f"{run.rows['step_size'].max():.2g}",
                             f"{run.summary['max_unknowns']}", f"{run.summary['error']:.1e}")
                            for run in pair))
            print(f"| `{pair[0].title}` | {pair[0].time_tolerance:.0e} |",
                  " | ".join(" / ".join(column) for column in columns), "|")


def print_bounds(runs: list[Run]) -> None:
    print("\n| Flow | Bound | True error | Bound over error |\n|---|---|---|---|")
    for run in runs:
        error = run.summary["error"]
        print(f"| {run.title} | {run.bound:.1e} | {error:.1e} | {run.bound / error:.2g} |")


def draw(examples: list[list[Run]], path: Path) -> None:
    figure = Figure((13, 5.4), constrained_layout=True)
    above, below = figure.subplots(2, len(examples))
    for runs, steps, errors in zip(examples, above, below):
        for indicator, colour in STYLES.items():
            own = [run for run in runs if run.indicator == indicator]
            rows = own[-1].rows
            steps.stairs(rows["step_size"][1:], rows["time"], baseline=None, color=colour)
            errors.loglog([run.summary["steps"] for run in own],
                          [run.summary["error"] for run in own], "o-", color=colour,
                          label=indicator)
        steps.set(title=f"{runs[-1].title}, tolerance {runs[-1].time_tolerance:.0e}",
                  xlabel="time", yscale="log")
        errors.set(xlabel="steps", xlim=(3, 3e4), ylim=(1e-4, 0.3))
    above[0].set_ylabel("step")
    below[0].set_ylabel("true error")
    below[0].legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=75)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "adelm")
    parser.add_argument("--runs", type=Path, default=ROOT / "build" / "paper",
                        help="the directory for the output of the runs")
    parser.add_argument("--keep", action="store_true", help="do not repeat runs that finished")
    parser.add_argument("--picture", type=Path, default=ROOT / "doc" / "images" / "paper.png")
    arguments = parser.parse_args()
    runner = Runner(arguments.program.resolve(), arguments.runs, arguments.keep)
    examples = [runner.example(example) for example in EXAMPLES]
    print_comparison(examples)
    print_bounds([runner.linear_flow(*flow) for flow in LINEAR_FLOWS])
    draw(examples, arguments.picture)


if __name__ == "__main__":
    main()
