"""Bad input gets one message with the place and the cause, exit status 2, and writes nothing."""
import pytest

from cases import PLANE


def section(name, line):
    return f"subsection {name}\n  set {line}\nend\n"


FAULTS = {
    "misspelt key": ("\nset End tme = 1\n", "line 2", 'Did you mean "End time"'),
    "misspelt section": (section("Velocty", "Scale factor = 1"), "line 1", '"Velocity"'),
    "misspelt choice": (section("Domain", "Shape = bal"), "line 2", '"ball"'),
    "key in the wrong place": ("set Tolerance = 1e-3\n", "line 1", "subsection Accuracy"),
    "missing end": ("subsection Domain\n", "line 1", "no 'end'"),
    "spare end": ("set Dimension = 2\nend\n", "line 2", "closes no subsection"),
    "missing set": ("End time = 2\n", "line 1", "'set'"),
    "stray backslash": ("set Output directory = a\\\nset End time = 2\n", "line 1", "backslash"),
    "comma in a number": ("set End time = 1,5\n", "line 1", "decimal comma"),
    "comma in a formula": (section("Source", "Function expression = 1,5"), "line 2",
                           "decimal comma"),
    "comma in a point": (section("Domain", "Upper corner = 1,5, 2"), "line 2", "decimal comma"),
    "fraction": (section("Method", "Degree = 2.5"), "line 2", "whole number"),
    "infinite number": ("set End time = 1/0\n", "line 1", "finite"),
    "unknown name": (section("Source", "Function expression = x*foo"), "line 2", "foo"),
    "components": (section("Velocity", "Function expression = 1"), "line 2", "component"),
    "negative diffusivity": (section("Diffusivity", "Function expression = x - 0.5"), "line 2",
                             "negative"),
    "inverted box": (section("Domain", "Upper corner = 1, -1"), "line 2", "corner"),
    "end before start": ("set Start time = 2\nset End time = 1\n", "line 2", "Start time"),
    "unknown boundary": (section("Boundary value", "Boundaries = inlet"), "line 2", "bottom"),
    "two definitions": (section("Source", "Function expression = 1\nset Data file = f.txt"),
                        "line 3", "line 2"),
    "too fine a mesh": (section("Method", "Initial refinement = 25"), "line 2", "refinement"),
    "too many outputs": (section("Output", "Interval = 1e-12"), "line 2", "limit"),
    "include of itself": ("include ./case.prm\n", "line 1", "includes itself"),
    "stray quote": (section("Source", 'Data file = "a.txt, b.txt'), "line 2", "quotes"),
    "point without a rate": (section("Source", "Points = 0.5, 0.5"), "line 2", "rate"),
    "point of 3D": (section("Source", "Points = 0.5, 0.5, 0.5: 1"), "line 2", "2 numbers"),
    "grid of no cells": (section("Output", "Grid = 4, 0"), "line 2", "at least 1"),
    "huge grid": (section("Output", "Grid = 1e6, 1e6"), "line 2", "limit"),
    "one corner of the water": (section("Domain", "Shape = data\nset Upper corner = 1, 1"),
                                "line 2", "both corners"),
    "data without a name": (section("Data", "Data file = a.csv"), "line 2", "subsection"),
    "data with a blank": ("subsection Data\nsubsection my wind\n", "line 2", "letters"),
    "data by itself": (section("Data/a", "Function expression = b")
                       + section("Data/b", "Function expression = a"), "line 5", "itself"),
    "velocity by itself": (section("Velocity", "Function expression = 1; velocity_x"), "line 2",
                           "itself"),
    "missing include": ("\ninclude other.prm\n", "line 2", "other.prm"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_with_its_line(adelm, fault):
    text, line, cause = FAULTS[fault]
    message = adelm.refuse(text)
    assert f"case.prm, {line}: " in message
    assert cause in message
    assert not (adelm.folder / "output").exists()


@pytest.mark.parametrize("settings, cause", [({"Source/Data file": "absent.txt"}, "absent.txt"),
                                             ({"Method/Degre": 2}, '"Degree"'),
                                             ({"Output/Sample points file": "no.csv"}, "no.csv")])
def test_four_ranks_give_one_message(adelm, settings, cause):
    message = adelm.refuse(PLANE, settings, ranks=4)
    assert "--set: " in message and cause in message


@pytest.mark.parametrize("options, cause", [([], "parameter file"), (["absent.prm"], "absent.prm"),
                                            (["--resum", "a.prm"], '"--resume"')])
def test_a_bad_command_line(adelm, options, cause):
    assert cause in adelm.refuse(None, options=options)


def test_includes_that_multiply_meet_a_limit(adelm):
    for level in range(40):
        (adelm.folder / f"{level}.prm").write_text(f"include {level + 1}.prm\n" * 2)
    (adelm.folder / "40.prm").write_text("")
    assert "limit" in adelm.refuse("include 0.prm\n")


def test_a_huge_file_meets_a_limit(adelm):
    assert "16 MB" in adelm.refuse("#" * (17 << 20))


def test_an_empty_file_is_not_run_as_the_defaults(adelm):
    assert "empty" in adelm.refuse("")
    assert "empty" in adelm.refuse("# Nothing yet.\nsubsection Domain\nend\n")


def test_validation_reads_the_data(adelm):
    (adelm.folder / "cut.txt").write_text("# POINTS: 2 2\n0 0 1\n1 0 1\n0 1 1\n")
    assert "cut.txt" in adelm.refuse(PLANE, {"Source/Data file": "cut.txt"}, options=["--validate"])


def test_earlier_results_survive_bad_input(adelm):
    output = adelm.run(PLANE).output
    before = {path: path.read_bytes() for path in output.rglob("*.*")}
    message = adelm.refuse(PLANE, {"Initial value/Function expression": "log(x - 0.5)"})
    assert "Initial value" in message and "x = " in message
    assert {path: path.read_bytes() for path in output.rglob("*.*")} == before
