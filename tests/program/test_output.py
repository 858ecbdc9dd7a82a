"""The files of a run, and the directory that holds them."""
import contextlib
import itertools
import os
import resource
import signal

import numpy as np
import pytest
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

from cases import BLOB, ENDLESS, PLANE, POINTS, plane


def read_grid(path):
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def test_the_tables_hold_each_step_and_each_output_time(adelm):
    points = np.vstack([POINTS, [(2, 0.5)]])
    # 3 * 0.3 falls short of 0.9 by rounding, which must not make two outputs of one.
    run = adelm.run(PLANE, {"End time": 0.9, "Output/Interval": 0.3}, ranks=3, points=points)
    times = [0, 0.3, 0.6, 0.9]
    assert list(run.samples) == ["time", "x", "y", "u"]
    time, x, y, u = (column.reshape(4, -1) for column in run.samples.values())
    assert (time.T == times).all() and (x == points[:, 0]).all() and (y == points[:, 1]).all()
    assert u[:, :-1] == pytest.approx(plane(x, y, time)[:, :-1], abs=1e-8)
    assert np.isnan(u[:, -1]).all()
    assert [time for time, _ in run.frames] == times

    table, summary = run.statistics, run.summary
    assert ",".join(table).startswith(
        "step,time,step_size,cells,unknowns,xi,eta,zeta,estimated_error,mass,min,max,")
    assert list(table["step"]) == list(range(summary["steps"] + 1))
    assert np.cumsum(table["step_size"]) == pytest.approx(table["time"])
    assert table["mass"] == pytest.approx(plane(0.5, 0.5, table["time"]), abs=1e-8)
    assert (summary["format"], summary["status"], summary["ranks"]) == (1, "finished", 3)
    assert summary["max_unknowns"] == 9 and "error" not in summary
    total = summary["seconds"].pop("total")
    assert sum(summary["seconds"].values()) == pytest.approx(total)
    assert (run.output / "log.txt").read_text().endswith(run.screen)


def test_the_closing_lines_give_the_errors_of_the_summary(adelm):
    run = adelm.run(BLOB, {"Method/Maximum time step": "none", "Output/Fields": "false"})
    at_outputs = np.isin(run.statistics["time"], np.arange(1, 9) / 8)
    for label, key in ("Estimated error", "estimated_error"), ("True error", "error"):
        [line] = [line for line in run.screen.splitlines() if line.startswith(label)]
        assert float(line.split()[-1]) == pytest.approx(run.summary[key], rel=1e-3)
        assert run.summary[key] == run.statistics[key][at_outputs].max()
    assert not list(run.output.glob("solution*"))


def test_a_limit_in_the_way_gives_status_3_and_all_results(adelm):
    run = adelm.run(BLOB, {"Accuracy/Tolerance": 1e-6, "Method/Maximum refinement": 2,
                           "Method/Degree": 2, "End time": 0.125}, status=3)
    assert run.summary["status"] == "tolerance not met"
    assert run.summary["shortfall"] in run.screen
    assert len(run.frames) == 2


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_vtk_sees_the_full_degree(adelm, dimension):
    terms = ["x**3", "2*x*y**2", "y*z**2"][:dimension]
    run = adelm.run(PLANE, {
        "Dimension": dimension, "Method/Degree": 3, "Velocity/Function expression": "",
        "Boundary value/Function expression": "",
        "Initial value/Function expression": "+".join(terms).replace("**", "^")}, ranks=2)
    grid = read_grid(run.output / run.frames[0][1])
    assert grid.GetNumberOfCells() == 2**dimension
    for name in "xi", "eta", "zeta", "level", "rank":
        assert grid.GetCellData().GetArray(name).GetNumberOfTuples() == 2**dimension
    values = grid.GetPointData().GetArray("u")
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        inside, place, weights = [0.2, 0.45, 0.9], [0, 0, 0], [0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(reference(0), inside, place, weights)
        lower, upper = np.reshape(cell.GetBounds(), (3, 2)).T
        assert place == pytest.approx(lower + (upper - lower) * inside)
        u = sum(weight * values.GetValue(cell.GetPointId(i)) for i, weight in enumerate(weights))
        assert u == pytest.approx(eval("+".join(terms), dict(zip("xyz", place))), abs=1e-8)


def test_one_cell_on_three_ranks(adelm):
    settings = {"Method/Initial refinement": 0, "Checkpoint/Steps between": 1}
    adelm.run(PLANE, settings, ranks=3, points=POINTS[:1])
    run = adelm.run(PLANE, {**settings, "End time": 1}, ranks=3, points=POINTS[:1],
                    options=["--resume"])
    assert run.summary["resumed_from_step"] == 4
    assert run.final_values == pytest.approx(plane(*POINTS[0], 1), abs=1e-8)
    assert read_grid(run.output / run.frames[-1][1]).GetNumberOfCells() == 1


def test_a_fresh_run_replaces_only_its_own_files(adelm):
    output = adelm.run(PLANE, {"Output/Interval": 0.125, "Checkpoint/Steps between": 1}).output
    foreign = ["notes.txt", "solution/mine.vtu", "checkpoint/mine", "samples.csv"]
    for name in foreign:
        (output / name).write_text("mine")
    run = adelm.run(PLANE, points=POINTS)
    assert all((output / name).read_text() == "mine" for name in foreign[:-1] + ["samples.csv.bak"])
    assert "samples.csv.bak" in run.screen
    assert len(list(output.glob("solution/*.pvtu"))) == 2
    assert os.listdir(output / "checkpoint") == ["mine"]
    assert "input file" in adelm.refuse(PLANE, {"Output/Sample points file": "output/samples.csv"})


def test_two_runs_cannot_share_a_directory(adelm):
    first = adelm.start(PLANE, ENDLESS).wait_for_step(1)
    first.process.send_signal(signal.SIGSTOP)
    assert "in use" in adelm.refuse(PLANE, options=["--overwrite"], ranks=2)
    first.process.send_signal(signal.SIGCONT)
    first.process.terminate()
    assert list(first.wait(4).statistics["step"]) == list(range(first.summary["steps"] + 1))


def test_a_directory_that_cannot_be_written(adelm):
    (adelm.folder / "locked").mkdir(mode=0o555)
    without_privilege = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    message = adelm.refuse(PLANE, output="locked/results", ranks=2, prefix=without_privilege)
    assert "locked/results" in message and "Permission denied" in message
    assert "Not a directory" in adelm.refuse(PLANE, output="case.prm", options=["--validate"])


def test_a_full_disk_on_one_rank_ends_all_with_one_message(adelm):
    settings = {**ENDLESS, "Output/Interval": 1, "Method/Initial refinement": 3}
    run = adelm.start(PLANE, settings, ranks=2).wait_for_step(1)
    for frame in itertools.count(1):
        with contextlib.suppress(FileExistsError):
            (run.output / f"solution/solution-{frame:05}.0001.vtu").symlink_to("/dev/full")
            break
    assert "No space left" in run.wait(1).message
    assert run.summary["status"] == "failed" and "No space left" in run.summary["message"]


def test_a_run_that_filled_its_quota_leaves_whole_rows_and_resumes(adelm):
    settings = {"Checkpoint/Steps between": 20}
    run = adelm.start(PLANE, {**settings, **ENDLESS}).wait_for_step(21)
    resource.prlimit(run.process.pid, resource.RLIMIT_FSIZE, (30_000, 30_000))
    assert "File too large" in run.wait(1).message
    end = run.statistics["time"][-1] + 1
    resumed = adelm.run(PLANE, {**settings, "End time": end}, options=["--resume"])
    assert resumed.summary["resumed_from_step"] >= 20
    assert list(resumed.statistics["time"]) == list(np.arange(8 * end + 1) / 8)
