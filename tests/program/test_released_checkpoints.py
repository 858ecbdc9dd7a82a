"""What the release 1.0 stored goes on, and its fixed and energy controls take the same steps."""
import shutil
from pathlib import Path

import numpy as np
import pytest

from runner import read_table

# Written by two ranks of commit 6656ece. Never write them anew: add a folder for each new format.
FORMAT_1 = Path(__file__).parent / "fixtures/format-1"
SHORT_STEPS = {"Method/Maximum time step": 0.1}
ENERGY = {**SHORT_STEPS, "Method/Error control": "energy", "Method/Degree": 2}
NONE = {"Method/Error control": "none", "Method/Time step": 0.1, "Method/Initial refinement": 2,
        "Domain/Shape": "ball"}
RUNS = {
    "tolerance": ("blob.prm", SHORT_STEPS, 1e-2),
    "transport": ("blob.prm", {**SHORT_STEPS, "Constants": "w=0.03, eps=0"}, 1e-2),
    "energy": ("blob.prm", ENERGY, 3e-2),
    "none": ("blob.prm", NONE, 3e-3),
    "ring": ("ring.prm", {}, 1e-9),
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("name", RUNS)
def test_a_checkpoint_of_format_1_resumes_with_its_tables(adelm, name, ranks):
    shutil.copytree(FORMAT_1, adelm.folder, dirs_exist_ok=True)
    case, settings, accuracy = RUNS[name]
    old = read_table(FORMAT_1 / name / "statistics.csv")
    run = adelm.run(adelm.folder / case, settings, output=name, ranks=ranks, options=["--resume"])
    n_old = len(old["step"])
    assert run.summary["resumed_from_step"] == n_old - 1
    assert run.summary["time"] == 1
    assert run.summary["error"] <= accuracy
    assert list(run.statistics) == [*old, "frame"]
    for column, values in old.items():
        np.testing.assert_array_equal(run.statistics[column][:n_old], values)
    assert (run.statistics["frame"][:n_old] == 1).all()
    if case == "blob.prm":
        assert (run.output / "samples.csv").read_text().startswith(
            (FORMAT_1 / name / "samples.csv").read_text())


@pytest.mark.parametrize("name", ["energy", "none"])
def test_the_steps_and_cells_of_the_release_are_kept(adelm, name):
    recorded = read_table(FORMAT_1 / f"{name}_steps.csv")
    run = adelm.run(FORMAT_1 / "blob.prm", RUNS[name][1])
    for column, values in recorded.items():
        np.testing.assert_array_equal(run.statistics[column], values)
