"""solution.nc, as xarray sees it."""
import shutil

import numpy as np
import pytest
import xarray

from cases import PLANE, plane, write_flow


def grid_of(run):
    return xarray.load_dataset(run.output / "solution.nc")


def assert_is_plane(run, times):
    grid = grid_of(run)
    assert grid.time.values.tolist() == times
    assert abs(grid.u - plane(grid.x, grid.y, grid.time)).max(skipna=False) < 1e-8


@pytest.mark.parametrize("counts", [[5], [700, 400], [2, 3, 4]])
def test_the_values_stand_at_the_centres_of_the_cells(adelm, counts):
    axes = "xyz"[:len(counts)]
    formula = "+".join(f"{10 ** d}*{axis}" for d, axis in enumerate(axes))
    grid = grid_of(adelm.run(PLANE, {
        "Dimension": len(counts), "Velocity/Function expression": "", "End time": 0.125,
        "Boundary value/Function expression": "", "Initial value/Function expression": formula,
        "Output/Grid": str(counts)[1:-1]}, ranks=3))
    assert grid.u.dims == ("time", *axes[::-1]) and grid.time.values.tolist() == [0, 0.125]
    for axis, n in zip(axes, counts):
        assert grid[axis].values == pytest.approx((np.arange(n) + 0.5) / n)
    assert abs(grid.u - eval(formula, dict(grid.coords))).max(skipna=False) < 1e-7


def test_a_hole_has_the_fill_value(adelm):
    grid = grid_of(adelm.run(PLANE, {"Domain/Shape": "shell", "Output/Grid": "3, 3",
                                     "End time": 0}))
    assert np.isnan(grid.u.values).ravel().tolist() == [False] * 4 + [True] + [False] * 4


@pytest.mark.parametrize("calendar, day", [("standard", "03-01"), ("360_day", "02-29")])
def test_dates_and_degrees_are_those_of_the_input(adelm, calendar, day):
    write_flow(adelm.folder / "flow.nc", "uv", [(1, 0)] * 3, "2021-02-28 23:59:59", calendar, True)
    grid = grid_of(adelm.run(PLANE, {
        "Velocity/Data file": "flow.nc", "Velocity/Data variables": "u, v", "End time": 2,
        "Method/Time step": 2, "Output/Grid": "2, 2"}))
    assert grid.time.dt.strftime("%Y-%m-%d %H:%M:%S").values.tolist() == [
        "2021-02-28 23:59:59", f"2021-{day} 00:00:01"]
    assert (grid.x.units, grid.y.standard_name) == ("degrees_east", "latitude")


def test_resuming_cuts_the_file_back_and_another_grid_loses_nothing(adelm):
    settings = {"Output/Grid": "4, 3", "Output/Interval": 0.125, "Checkpoint/Steps between": 2}
    output = adelm.run(PLANE, settings).output
    whole = (output / "solution.nc").read_bytes()
    # As if the run had been killed while it wrote a record, well after its last checkpoint.
    shutil.rmtree(max((output / "checkpoint").iterdir()))
    (output / "solution.nc").write_bytes(whole + b"half a record")
    run = adelm.run(PLANE, settings, options=["--resume"], ranks=2)
    assert run.summary["resumed_from_step"] == 2 and "Warning" not in run.screen
    assert (output / "solution.nc").stat().st_size == len(whole)
    assert_is_plane(run, [0, 0.125, 0.25, 0.375, 0.5])

    before = (output / "solution.nc").read_bytes()
    run = adelm.run(PLANE, {**settings, "Output/Grid": "3, 4", "End time": 0.75},
                    options=["--resume"])
    assert "solution.nc.bak" in run.screen and (output / "solution.nc.bak").read_bytes() == before
    assert_is_plane(run, [0.625, 0.75])


def test_a_fresh_run_replaces_only_a_grid_of_its_own_that_it_does_not_read(adelm):
    file = adelm.run(PLANE, {"Output/Grid": "2, 2"}).output / "solution.nc"
    assert "input file" in adelm.refuse(PLANE, {"Output/Grid": "2, 2", "Source/Data file": file})
    adelm.run(PLANE)
    assert not file.exists()
    file.write_text("mine")
    assert "Warning" not in adelm.run(PLANE).screen
    assert_is_plane(adelm.run(PLANE, {"Output/Grid": "2, 2"}), [0, 0.5])
    assert file.with_suffix(".nc.bak").read_text() == "mine"


def test_degrees_stay_degrees_when_a_flow_of_named_data_is_switched_off(adelm):
    write_flow(adelm.folder / "flow.nc", "uv", [(1, 0)] * 2, "2021-01-01", degrees=True)
    grid = grid_of(adelm.run(PLANE, {
        "Data/flow/Data file": "flow.nc", "Data/flow/Data variables": "u, v", "End time": 0,
        "Velocity/Function expression": "flow_x; flow_y", "Velocity/Scale factor": 0,
        "Output/Grid": "2, 2"}))
    assert grid.x.attrs.get("units") == "degrees_east"
