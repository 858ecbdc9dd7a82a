"""Parameter files as people save and type them."""
import json

import numpy as np
import pytest

from cases import PLANE, POINTS, plane

ANNOTATED = "# Température, 5 °C\n" + PLANE
FORMS = {
    "mark and CRLF": ("\ufeff" + PLANE.replace("\n", "\r\n")).encode(),
    "UTF-16": ANNOTATED.replace("\n", "\r\n").encode("utf-16"),
    "code page and CR": ANNOTATED.replace("\n", "\r").encode("cp1252"),
    "case and blanks": PLANE.replace("set ", "SET\t").replace("end", "End # of it")
    .replace("Error control = none", "error \u00a0CONTROL=None").replace("\\", "\\ \t")
    .replace("subsection Initial value", "Subsection  initial  VALUE").rstrip(),
    "comments": PLANE.replace("set End", "# In C:\\runs\\\nset End")
    .replace("x + \\\n", "x + \\ # first\n  # 7*y + \\\n") + "# set Constants = a=1, \\\n  b=2\n",
    "pasted from ASPECT": PLANE.replace("  set Function expression = 1; 0.5\n", """\
  subsection Function
    set Coordinate system = cartesian
    set Variable names = p,q,s
    set Function constants = a=0.5
    set Function expression = 1 + 0*p*q*s; a
  end
"""),
}


def assert_is_plane(run, time=0.5):
    assert run.summary["time"] == time
    assert run.final_values == pytest.approx(plane(*POINTS.T, time), abs=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_result(adelm, form):
    run = adelm.run(FORMS[form], points=POINTS)
    assert_is_plane(run)
    assert run.summary["error_control"] == "none"
    assert "Warning" not in run.screen
    assert (run.output / "original.prm").read_bytes() == (adelm.folder / "case.prm").read_bytes()


def test_a_data_file_with_a_mark_and_crlf_gives_the_clean_result(adelm):
    rows = "".join(f"{x} {y} {plane(x, y, 0)}\r\n" for y in (0, 1) for x in (0, 1))
    (adelm.folder / "start.txt").write_bytes(f"\ufeff# POINTS: 2 2\r\n{rows}".encode())
    case = PLANE.replace("x + \\\n      2*y", "7")
    assert_is_plane(adelm.run(case, {"Initial value/Data file": "start.txt"}, points=POINTS))


def test_paths_are_relative_to_their_file_and_the_used_values_run_again(adelm):
    folder = adelm.folder / "a #1, (b)"
    (folder / "parts").mkdir(parents=True)
    (folder / "main.prm").write_text("include parts\\plane.prm\n")
    (folder / "parts/plane.prm").write_text(PLANE + "subsection Output\ninclude output.prm\nend\n")
    (folder / "parts/output.prm").write_text('set Sample points file = "my points.csv"\n')
    np.savetxt(folder / "parts/my points.csv", POINTS, delimiter=",", header="x,y", comments="")
    first = adelm.run(folder / "main.prm", {"End time": "1/4"}, ranks=2)
    assert_is_plane(first, 0.25)

    used = first.output / "parameters.prm"
    text = used.read_text()
    assert_is_plane(adelm.run(used), 0.25)
    assert used.read_text() == text
    assert (first.output / "original.prm").read_text() == "include parts\\plane.prm\n"


def test_constants_are_expressions_and_a_branch_not_taken_may_be_undefined(adelm):
    run = adelm.run(PLANE, {
        "Constants": "a=1/4, b=2*a", "End time": "max(a, b)", "Velocity/Scale factor": 0,
        "Initial value/Function constants": "w=2*pi, a=3", "Initial value/Scale factor": "4*a",
        "Initial value/Function expression": "w + a*erf(0*x + b) + if(x<0, log(x), 0)",
    }, points=POINTS)
    assert run.summary["time"] == 0.5
    assert run.final_values == pytest.approx(2 * np.pi + 3 * 0.5204998778130465)


def test_a_key_set_twice_warns_with_both_lines(adelm):
    run = adelm.run(PLANE + "set END TIME = 0.25\n", points=POINTS, ranks=2, options=["--quiet"])
    assert_is_plane(run, 0.25)
    [warning] = run.screen.splitlines()
    assert "line 18" in warning and "line 1." in warning and "End time" in warning


def test_the_keys_of_other_shapes_are_ignored(adelm):
    assert_is_plane(adelm.run(PLANE, {"Domain/Center": "1, 2, 3"}, points=POINTS))


def test_the_printed_defaults_are_a_parameter_file(adelm):
    defaults = adelm.run(None, options=["--print-parameters"], ranks=2).screen
    run = adelm.run(defaults, {"Dimension": 3}, options=["--validate"])
    assert "Warning" not in run.screen
    assert not run.output.exists()
    tree = json.loads(adelm.run(None, options=["--print-parameters=json"]).screen)
    assert float(tree["Accuracy"]["Tolerance"]["default_value"]) == 1e-3


def test_names_with_quotes_and_backslashes_survive(adelm):
    folder = adelm.folder / 'my "best", b\\c'
    folder.mkdir()
    for name in "u", 'v"':
        rows = "".join(f"{x},{y},{1 if name == 'u' else 0.5}\n" for y in (0, 1) for x in (0, 1))
        (folder / f"{name}.csv").write_text(f"x,y,{name[0]}\n{rows}")
    (folder / "case.prm").write_text(PLANE.replace(
        "Function expression = 1; 0.5", 'Data file = u.csv, v".csv\n set Data variables = u, v'))
    first = adelm.run(folder / "case.prm", points=POINTS, output='out\\"1"\\')
    assert_is_plane(first)
    used = first.output.joinpath("parameters.prm").rename(adelm.folder / "used.prm")
    (first.output / "samples.csv").unlink()
    adelm.run(used)
    assert (first.output / "samples.csv").exists()
    assert (first.output / "parameters.prm").read_text() == used.read_text()
