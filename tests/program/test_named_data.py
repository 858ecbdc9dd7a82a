"""Formulas that use data by name, and what the user wrote against the defaults."""
import numpy as np
import pytest

from cases import PLANE, POINTS, plane, write_flow

# The flow is (1, 0.5) + t (0.2, 0), given dates that agree, and the gauge is 0.1 t.
COASTAL = """\
subsection Data
  subsection Wind
    set Data file      = wind.nc
    set Data variables = u10, v10
  end
  subsection current
    set Data file      = current.nc
    set Data variables = u, v
  end
  subsection gauge
    set Data file = gauge.csv
  end
  subsection drift
    set Function expression = t + gauge*t
  end
end
subsection Velocity
  set Function expression = 0.1*Wind_x + current_x; 0.1*Wind_y + current_y
end
subsection Initial value
  set Function expression = x + 4*velocity_y*y
end
subsection Boundary value
  set Function expression = x + 2*y - drift - t
end
subsection Method
  set Error control = none
  set Degree = 1
  set Initial refinement = 1
  set Time step = 0.25
end
"""


@pytest.fixture
def coast(adelm):
    write_flow(adelm.folder / "wind.nc", ["u10", "v10"], [(2 * t, 5) for t in range(-2, 4)],
               "2020-12-31 23:59:58")
    write_flow(adelm.folder / "current.nc", "uv", [(1, 0)] * 3, "2021-01-01")
    (adelm.folder / "gauge.csv").write_text("time,level\n0,0\n0.4,0.04\n0.41,0.041\n2,0.2\n")
    return adelm


def test_current_plus_wind_starts_when_both_have_begun_and_runs_again(coast):
    expected = plane(*POINTS.T, 1) - 0.1
    run = coast.run(COASTAL, points=POINTS, ranks=3)
    assert run.final_values == pytest.approx(expected, abs=1e-6)
    assert "Warning" not in run.screen
    assert "Data/Wind" in (run.output / "log.txt").read_text()
    again = coast.run(run.output / "parameters.prm")
    assert again.final_values == pytest.approx(expected, abs=1e-6)


def test_a_constant_wins_and_unused_data_is_still_checked(coast):
    run = coast.run(COASTAL, {"Constants": "drift=0"}, options=["--validate"])
    assert "Data/drift is used by no field" in run.screen and "Data/gauge is used" in run.screen
    assert "absent.csv" in coast.refuse(COASTAL, {"Data/spare/Data file": "absent.csv"})


def test_a_rate_and_a_transfer_coefficient_know_the_data_and_their_sections_constants(coast):
    settings = {"Diffusivity/Function expression": "0.1*velocity_x",
                "Source/Function constants": "q=2",
                "Source/Points": "1/2, 0.5: t < 1 ? q*gauge : 0",
                "Boundary flux/Boundaries": "top", "Boundary flux/Transfer coefficient": "gauge"}
    assert "Warning" not in coast.run(COASTAL, settings, options=["--validate"]).screen
    message = coast.refuse(COASTAL, {**settings, "Source/Points": "0.5, 0.5: gaugee"})
    assert "Source/Points" in message and 'Did you mean "gauge"' in message


def test_a_checkpoint_knows_the_past_of_the_data_and_the_new_keys(coast):
    coast.run(COASTAL, {"Checkpoint/Steps between": 4})
    for key, value in {"Capacity/Function expression": 2, "Method/Frame": "moving",
                       "Boundary flux/Flux": "total", "Data/Wind/Scale factor": 2,
                       "Data/drift/Function expression": "t + t*gauge*2"}.items():
        name = key.removesuffix("/Function expression").removesuffix("/Scale factor")
        assert f"{name}: differs" in coast.refuse(COASTAL, {key: value}, options=["--resume"])
    gauge = coast.folder / "gauge.csv"
    gauge.write_text("time,level\n0,0\n0.4,0.04\n0.405,9\n0.41,0.041\n2,0.2\n")
    assert "Data/gauge: differs" in coast.refuse(COASTAL, options=["--resume"])
    gauge.write_text("time,level\n0,0\n0.4,0.04\n0.41,0.041\n1,0.1\n2,7\n")
    assert coast.run(COASTAL, {"End time": 2}, options=["--resume"]).summary["resumed_from_step"]


def test_a_flux_on_all_beats_the_default_inflow_but_not_a_typed_one(adelm):
    case = PLANE + "subsection Boundary flux\n  set Boundaries = all\nend\n"
    run = adelm.run(case, {"End time": 0})
    assert "holds on no boundary" in run.screen
    assert "holds on no boundary" in adelm.run(run.output / "parameters.prm").screen
    typed = adelm.run(case, {"Boundary value/Boundaries": "inflow"}, points=POINTS)
    assert typed.final_values == pytest.approx(plane(*POINTS.T, 0.5), abs=1e-8)


def test_the_default_inflow_is_not_the_meshs_group_of_that_name(adelm):
    (adelm.folder / "square.msh").write_text(
        '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 "inflow"\n$EndPhysicalNames\n'
        "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n"
        "$Elements\n2\n1 1 2 1 1 4 1\n2 3 2 9 1 1 2 3 4\n$EndElements\n")
    settings = {"Domain/Shape": "file", "Domain/Mesh file": "square.msh"}
    run = adelm.run(PLANE, settings, points=POINTS)
    assert run.final_values == pytest.approx(plane(*POINTS.T, 0.5), abs=1e-8)
    typed = adelm.run(PLANE, {**settings, "Boundary value/Boundaries": "inflow"}, points=POINTS)
    assert np.abs(typed.final_values - plane(*POINTS.T, 0.5)).max() > 0.01
