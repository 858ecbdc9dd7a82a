#!/usr/bin/python3
"""Draws the picture of doc/tolerance.md from the output of the property test, and sums it up.

    ADELM_SEEDS=1000 build/tests/promise/test_promise | doc/scripts/error_against_tolerance.py
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

COLOURS = {"gaussian": "#1f6fb4", "front": "#d9661f", "wave": "#2e8b57", "line": "#8e44ad",
           "product": "#b8a000", "ball": "#c0392b", "shell": "#555555"}


def main() -> None:
    rows = [line.split(",") for line in sys.stdin if line.startswith("case,")]
    families = np.array([row[2] for row in rows])
    tolerance, error, estimate = np.array([row[5:8] for row in rows], float).T

    error, estimate = np.maximum([error, estimate], 1e-16)

    figure = Figure(figsize=(8, 3.6), layout="constrained")
    for axes, bound, label in zip(figure.subplots(1, 2), (tolerance, estimate),
                                  ("Tolerance", "Estimate")):
        for family, colour in COLOURS.items():
            chosen = families == family
            axes.loglog(bound[chosen], error[chosen], ".", color=colour, label=family)
        ends = [bound.min(), bound.max()]
        axes.loglog(ends, ends, "k", linewidth=0.8)
        axes.set(xlabel=label, ylabel="True error", ylim=(ends[0] / 100, 2 * ends[1]))
        axes.legend(frameon=False, fontsize=8)
    figure.savefig(Path(__file__).parents[1] / "images" / "tolerance.png", dpi=90)

    print(f"{len(rows)} problems")
    ratios = {"error/tolerance": error / tolerance, "estimate/error": estimate / error}
    for name, ratio in ratios.items():
        print(f"{name}: least {ratio.min():.2g}, median {np.median(ratio):.2g}, "
              f"largest {ratio.max():.2g}")


if __name__ == "__main__":
    main()
