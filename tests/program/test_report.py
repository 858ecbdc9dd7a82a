"""adelm-report, on runs in every state."""
import re
import resource
import signal
import shutil
import subprocess
import sys

import numpy as np
import pytest

from cases import BLOB, ENDLESS, PLANE
from runner import BUILD, ROOT

sys.path.insert(0, str(ROOT / "source/report"))


def report_of(directory):
    subprocess.run([BUILD / "adelm-report", directory], check=True)
    page = (directory / "report.html").read_text()
    assert all(source.startswith("data:") for source in re.findall('(?:src|href)="(.*?)"', page))
    return page


def test_a_finished_run_with_the_users_text_kept_as_text(adelm):
    run = adelm.run(BLOB + "# </pre><script>alert(1)</script>\n", {"End time": 0.125},
                    output="<b>&")
    page = report_of(run.output)
    assert "The tolerance was met" in page and f"{run.summary['error']:.2e}" in page
    assert page.count("<img") == 3 and "Grey is land" not in page
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page


def test_a_run_that_is_going_and_its_half_written_files(adelm):
    run = adelm.start(PLANE, {**ENDLESS, "Dimension": 1, "Velocity/Function expression": 1,
                              "Initial value/Function expression": "x",
                              "Boundary value/Function expression": "x - t"}).wait_for_step(3)
    run.process.send_signal(signal.SIGSTOP)
    assert "still running" in report_of(run.output)
    run.kill()
    with open(run.output / "statistics.csv", "a") as table:
        table.write("99999,1e")
    piece = next(run.output.glob("solution/*.vtu"))
    piece.write_bytes(piece.read_bytes()[:500])
    page = report_of(run.output)
    assert "cannot be read" in page and page.count("<img") == 2


def test_a_run_that_failed(adelm):
    run = adelm.start(PLANE, ENDLESS).wait_for_step(1)
    resource.prlimit(run.process.pid, resource.RLIMIT_FSIZE, (30_000, 30_000))
    page = report_of(run.wait(1).output)
    assert "The run failed" in page and "File too large" in page


def test_a_slice_of_a_3d_run_covers_the_section_with_the_right_values(adelm):
    from frames import read_frame
    from sections import slice_tiles
    run = adelm.run(PLANE, {"Dimension": 3, "Velocity/Function expression": "0; 0; 0",
                            "Initial value/Function expression": "x + 2*y + 4*z"}, ranks=2)
    time, name = run.frames[-1]
    x, y, z, u = np.moveaxis(slice_tiles(read_frame(time, run.output / name).cells, 1, 0.3), -1, 0)
    assert y == pytest.approx(0.3) and u == pytest.approx(x + 0.6 + 4 * z, abs=1e-8)
    assert (x * np.roll(z, -1, 1) - z * np.roll(x, -1, 1)).sum() / 2 == pytest.approx(1)
    assert report_of(run.output).count("<img") == 3


def test_a_directory_without_a_run_is_refused(tmp_path):
    done = subprocess.run([BUILD / "adelm-report", tmp_path], capture_output=True, text=True)
    assert done.returncode == 2 and "summary.json" in done.stderr
    assert not list(tmp_path.iterdir())


def test_results_of_the_first_release_and_the_frame_of_later_ones(tmp_path):
    from page import frame_of_reference
    output = shutil.copytree(ROOT / "tests/program/results_1_0", tmp_path / "output")
    page = report_of(output)
    assert "Frame" not in page and page.count("<img") == 4 and "Grey is land" in page
    for shares, text in ([1, 0, 0], "fixed"), ([0, 1], "moving"), \
            ([1, 1, 0.5, 0, 0], "moving in 1 step, fixed in 2 steps, blended in 1 step"):
        table = {"step": np.arange(len(shares)), "frame": np.array(shares)}
        assert frame_of_reference(table) == text


def test_only_a_few_sample_points_become_curves(tmp_path):
    from results import read_samples
    table = tmp_path / "samples.csv"
    table.write_text("time,x,u\n0,1,5\n0,2,nan\n1,1,6\n1,2,nan\n2,1,7\n2,2,1e")
    samples = read_samples(table)
    assert samples.times.tolist() == [0, 1] and samples.values[:, 0].tolist() == [5, 6]
    table.write_text("time,x,u\n" + "".join(f"{t},{x},0\n" for t in (0, 1) for x in range(11)))
    assert read_samples(table) is None
