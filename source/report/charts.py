"""Draws the history of a run, and where its time went."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from results import Samples


def draw_history(statistics: dict[str, np.ndarray], tolerance: float | None) -> Figure:
    time = statistics["time"]

    def column(name: str) -> np.ndarray:
        return statistics.get(name, np.full_like(time, np.nan))

    figure = Figure((13, 7), constrained_layout=True)
    error, step, size, indicators, mass, extremes = figure.subplots(2, 3, sharex=True).flat
    if tolerance:
        error.axhline(tolerance, color="black", linestyle="--", label="tolerance")
    draw_lines(error, "Error, on the scale of the tolerance", time, logarithmic=True,
               lines={"estimate": column("estimated_error"), "true error": column("error")})
    draw_lines(step, "Step size", time, {"step size": column("step_size")}, logarithmic=True)
    draw_lines(size, "Unknowns and cells", time, logarithmic=True,
               lines={"unknowns": column("unknowns"), "cells": column("cells")})
    draw_lines(indicators, "Indicators", time, logarithmic=True,
               lines={"ξ (time)": column("xi"), "η (space)": column("eta"),
                      "ζ (coarsening)": column("zeta")})
    change = column("mass") - column("mass")[0]
    causes = {cause: column(f"mass_from_{cause}")
              for cause in ("boundary", "source", "reaction", "divergence")}
    draw_lines(mass, f"Mass budget (at the start: {column('mass')[0]:.6g})", time,
               {"change": change, **causes, "unexplained": change - sum(causes.values())})
    draw_lines(extremes, "Range of u", time, {"max": column("max"), "min": column("min")})
    for axes in (indicators, mass, extremes):
        axes.set_xlabel("time")
    return figure


def draw_samples(samples: Samples) -> Figure:
    figure = Figure((13, 3.8), constrained_layout=True)
    axes = figure.subplots()
    for number, (point, values) in enumerate(zip(samples.points, samples.values.T), 1):
        place = ", ".join(f"{x:.7g}" for x in point)
        remark = "" if np.isfinite(values).any() else ", outside the domain"
        axes.plot(samples.times, values, label=f"{number}: ({place}){remark}",
                  marker="." if len(values) < 60 else "")
    axes.set(xlabel="time", ylabel="u")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def draw_lines(axes: Axes, title: str, time: np.ndarray, lines: dict[str, np.ndarray],
               logarithmic: bool = False) -> None:
    for label, values in lines.items():
        shown = np.isfinite(values) & ((values > 0) | (not logarithmic))
        if shown.any():
            axes.plot(time[shown], values[shown], label=label,
                      marker="." if shown.sum() < 60 else "",
                      linestyle=":" if label == "unexplained" else "-")
    axes.set_title(title, fontsize=11)
    axes.grid(alpha=0.3)
    if not axes.lines:
        axes.text(0.5, 0.5, "none recorded", ha="center", transform=axes.transAxes)
        axes.set_yticks([])
        return
    if logarithmic:
        axes.set_yscale("log")
    if len(lines) > 1:
        axes.legend(fontsize=9)


def draw_seconds(seconds: dict[str, float]) -> Figure:
    parts = sorted((time, part) for part, time in seconds.items() if part != "total")
    figure = Figure((13, 0.7 + 0.28 * len(parts)), constrained_layout=True)
    axes = figure.subplots()
    times = [time for time, _ in parts]
    bars = axes.barh([part for _, part in parts], times)
    axes.bar_label(bars, [f"{time:.3g} s, {time / (sum(times) or 1):.0%}" for time in times],
                   padding=4)
    axes.margins(x=0.12)
    axes.set_xlabel("seconds")
    return figure
