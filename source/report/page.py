"""Puts the report together as HTML."""
from __future__ import annotations

import base64
import io
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import charts
import pictures
from frames import read_frame
from results import Results

MOST_FRAMES = 5
LONGEST_LISTING = 100_000
STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1c2430; background: white;
       max-width: 1200px; margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere; }
h1 { font-size: 1.4em; } h2 { font-size: 1.15em; margin-top: 1.6em; }
img { max-width: 100%; }
#verdict { padding: .7em 1em; border-left: 6px solid; }
#verdict strong { display: block; font-size: 1.2em; }
.good { background: #e6f5ea; color: #14532d; }
.bad { background: #fdeaea; color: #7f1d1d; }
.open { background: #fff6dd; color: #5c4200; }
dl { display: flex; flex-wrap: wrap; gap: .6em 2.2em; }
dt { font-size: .85em; color: #566070; } dd { margin: 0; font-weight: 600; }
summary { cursor: pointer; margin-top: 1em; font-weight: 600; }
pre { background: #f4f5f7; padding: 1em; overflow-x: auto; font-size: .85em; }
"""


def render(results: Results) -> str:
    title = escape(f"adelm: {results.directory.resolve().name}")
    mood, headline, detail = verdict(results.summary)
    return f"""<!DOCTYPE html>
<!-- Written by adelm-report -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{STYLE}</style>
</head>
<body>
<h1>{title}</h1>
<p id="verdict" class="{mood}"><strong>{headline}</strong> {escape(detail)}</p>
{facts(results)}
<h2>Solution and mesh</h2>
{frame_section(results)}
{sample_section(results)}
<h2>Error, step size, unknowns, indicators and mass budget</h2>
{history_section(results)}
<h2>Where the time went</h2>
{time_section(results)}
{listing("Parameter file", results.parameters)}
{listing("Log", results.log)}
</body>
</html>
"""


def verdict(summary: dict[str, Any]) -> tuple[str, str, str]:
    """The colour, the headline, and what follows it."""
    status, tolerance, error = (summary.get(key) for key in ("status", "tolerance", "error"))
    notes = " ".join(str(summary[key]) for key in ("message", "shortfall") if key in summary)
    if status == "failed":
        return "bad", "The run failed.", notes
    if status == "tolerance not met":
        return "bad", "The tolerance was not met.", notes
    if status == "stopped":
        return "open", "The run was stopped before its end.", notes
    if status == "running":
        return "open", "The run is still running, or was killed.", notes
    if status != "finished":
        return "open", "The state of the run is unknown.", "summary.json is missing or damaged."
    if tolerance is None:
        return "open", "The run finished, with no promise on its error.", \
            f"No tolerance applies under Error control = {summary.get('error_control')}."
    if error is not None and error > tolerance:
        return "bad", "The distance from the exact solution exceeds the tolerance.", \
            "Either that formula does not solve this problem, or the estimate has missed an error."
    return "good", "The tolerance was met.", "The run finished."


def facts(results: Results) -> str:
    summary = dict(results.summary)
    if results.statistics:
        # The table is newer than the summary of a run that is still going.
        summary["time"] = results.statistics["time"][-1]
        summary["steps"] = results.statistics.get("step", [None])[-1]
    summary["seconds"] = summary.get("seconds", {}).get("total")
    entries = [("Tolerance", "tolerance", ".3g"), ("Estimated error", "estimated_error", ".2e"),
               ("True error", "error", ".2e"), ("Time reached", "time", ".6g"),
               ("End time", "end_time", ".6g"), ("Steps", "steps", ",.0f"),
               ("Rejected", "rejected_steps", ",.0f"), ("Most unknowns", "max_unknowns", ",.0f"),
               ("Ranks", "ranks", ".0f"), ("Wall time (s)", "seconds", ",.2f"),
               ("Memory of a rank (MB)", "peak_memory_mb", ",.0f")]
    texts = {label: f"{summary[key]:{form}}" for label, key, form in entries
             if isinstance(summary.get(key), (int, float))}
    texts["Frame"] = frame_of_reference(results.statistics)
    return "<dl>" + "".join(f"<div><dt>{label}</dt><dd>{text}</dd></div>"
                            for label, text in texts.items() if text) + "</dl>"


def frame_of_reference(statistics: dict[str, np.ndarray]) -> str:
    """Empty for results that do not record it. Step 0 has none."""
    if not {"step", "frame"} <= statistics.keys():
        return ""
    shares = statistics["frame"][statistics["step"] > 0]
    counts = {"moving": (shares == 1).sum(), "fixed": (shares == 0).sum(),
              "blended": ((0 < shares) & (shares < 1)).sum()}
    used = {name: count for name, count in counts.items() if count > 0}
    if len(used) == 1:
        return next(iter(used))
    return ", ".join(f"{name} in {count:,} step{'s' if count > 1 else ''}"
                     for name, count in used.items())


def frame_section(results: Results) -> str:
    n_frames = len(results.frames)
    if n_frames == 0:
        return "<p>No fields were written. <code>Output/Fields = true</code> writes them.</p>"
    columns, notes, dimension = [], [], 0
    for index in np.linspace(0, n_frames - 1, min(n_frames, MOST_FRAMES)).round().astype(int):
        time, path = results.frames[index]
        frame = read_frame(time, path)
        if frame is None:
            notes.append(f"The solution at t = {time:.6g} cannot be read.")
        else:
            columns.append(pictures.panels_of(frame))
            dimension = frame.dimension
    if n_frames > MOST_FRAMES:
        notes.append(f"solution.pvd has all {n_frames} output times.")
    if dimension == 3:
        notes.append("The slices pass through the point where u stands out most.")
    if dimension > 1 and pictures.has_land(columns[0][-1]):
        notes.append("Grey is land, or whatever else lies outside the domain.")
    marks = results.samples.points if results.samples else None
    picture = image(pictures.draw_frames(columns, dimension, marks),
                    "The solution and the mesh over time") if columns else ""
    return f"{picture}<p>{' '.join(notes)}</p>"


def sample_section(results: Results) -> str:
    if results.samples is None:
        return ""
    return "<h2>At the sample points</h2>\n" + image(
        charts.draw_samples(results.samples), "The solution against time at each sample point"
    ) + "<p>The curves join the output times, which <code>Output/Interval</code> sets.</p>"


def history_section(results: Results) -> str:
    if not results.statistics:
        return "<p>No step has been recorded.</p>"
    tolerance = results.summary.get("tolerance")
    note = "<p>The tolerance applies at the output times after the start.</p>" if tolerance else ""
    return image(charts.draw_history(results.statistics, tolerance),
                 "Error, step size, unknowns, indicators, mass budget and range over time") + note


def time_section(results: Results) -> str:
    if not results.summary.get("seconds"):
        return "<p>No times have been recorded.</p>"
    step = results.summary.get("resumed_from_step")
    note = f"<p>Since the run was resumed at step {escape(str(step))}.</p>" if step else ""
    return note + image(charts.draw_seconds(results.summary["seconds"]),
                        "Wall time of each part of the work")


def listing(title: str, text: str) -> str:
    if len(text) > LONGEST_LISTING:
        text = text[:LONGEST_LISTING // 2] + "\n[...]\n" + text[-LONGEST_LISTING // 2:]
    return f"<details><summary>{title}</summary><pre>{escape(text)}</pre></details>" if text else ""


def image(figure: Figure, description: str) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=120, metadata={"Software": None})
    data = base64.b64encode(png.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{data}">'
