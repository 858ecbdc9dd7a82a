"""A run that is stopped, killed or damaged goes on to the results of an unbroken one."""
import random
import shutil
import signal
import time

import pytest

from cases import BLOB, ENDLESS, PLANE, POINTS, plane
from runner import BUILD, Runner

RESUME = ["--resume"]
ON_NETWORK = ["env", f"LD_PRELOAD={BUILD}/tests/program/libnetwork_file_system.so"]
BLOB_POINTS = POINTS - (0.7, 0.3)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    with Runner(tmp_path_factory.mktemp("unbroken")) as runner:
        return runner.run(BLOB, {"Checkpoint/Steps between": 30}, points=BLOB_POINTS)


def assert_same_results(run, unbroken):
    assert run.frames == unbroken.frames
    assert all((run.output / name).exists() for _, name in run.frames)
    for table, expected in (run.statistics, unbroken.statistics), (run.samples, unbroken.samples):
        # The sums of other rank counts round differently, and may cost an iteration more.
        for name in expected.keys() - {"iterations"}:
            assert table[name] == pytest.approx(expected[name], 1e-4, 1e-8, nan_ok=True), name
    for key in "status", "steps", "rejected_steps", "max_unknowns", "estimated_error", "error":
        assert run.summary[key] == pytest.approx(unbroken.summary[key], rel=1e-4), key


@pytest.mark.parametrize("ranks", [1, 3])
def test_sigusr1_through_mpirun_then_resume_on_other_ranks(adelm, unbroken, ranks):
    # With a checkpoint at each step, the run is slow enough to be caught.
    first = adelm.start(BLOB, {"Checkpoint/Steps between": 1}, ranks=2, points=BLOB_POINTS)
    first.wait_for_step(5).process.send_signal(signal.SIGUSR1)
    assert first.wait(4).summary["status"] == "stopped"
    run = adelm.run(BLOB, ranks=ranks, points=BLOB_POINTS, options=RESUME)
    assert run.summary["resumed_from_step"] == first.summary["steps"] >= 5
    assert_same_results(run, unbroken)


@pytest.mark.parametrize("frame", ["moving", "fixed"])
def test_sigkill_at_seeded_moments(adelm, request, frame):
    in_frame = {"Method/Frame": frame}
    unbroken = adelm.run(BLOB, in_frame, points=BLOB_POINTS)
    for seed in range(request.config.getoption("--kills")):
        draw = random.Random(seed)
        output = f"killed-{seed}"
        run = adelm.start(BLOB, {**in_frame, "Checkpoint/Steps between": draw.choice([1, 1, 7])},
                          ranks=draw.choice([1, 1, 2]), points=BLOB_POINTS, output=output)
        run.wait_for_step(draw.randrange(-1, 60))
        time.sleep(draw.uniform(0, 0.02))
        run.kill()
        assert_same_results(
            adelm.run(BLOB, in_frame, points=BLOB_POINTS, output=output, options=RESUME), unbroken)


def test_any_damaged_file_falls_back_to_the_checkpoint_before(adelm, unbroken):
    _, newest = sorted((unbroken.output / "checkpoint").iterdir())
    names = [path.relative_to(unbroken.output) for path in newest.rglob("*") if path.is_file()]
    assert len(names) >= 2
    for name in names:
        data = (unbroken.output / name).read_bytes()
        half = len(data) // 2
        for damaged in None, data[:half], data[:half] + bytes([data[half] ^ 1]) + data[half + 1:]:
            shutil.rmtree(adelm.folder / "output", ignore_errors=True)
            file = shutil.copytree(unbroken.output, adelm.folder / "output") / name
            file.unlink()
            if damaged is not None:
                file.write_bytes(damaged)
            run = adelm.run(BLOB, points=BLOB_POINTS, options=RESUME)
            assert "damaged" in run.screen and "older checkpoint" in run.screen
            assert run.summary["resumed_from_step"] == (unbroken.summary["steps"] - 1) // 30 * 30
            assert_same_results(run, unbroken)


def test_a_run_whose_checkpoints_are_lost_is_not_started_afresh_unasked(adelm, unbroken):
    output = shutil.copytree(unbroken.output, adelm.folder / "output")
    for file in output.glob("checkpoint/*/results"):
        file.unlink()
    assert "No good checkpoint" in adelm.refuse(BLOB, options=RESUME)
    shutil.rmtree(output / "checkpoint")
    assert "gone" in adelm.refuse(BLOB, options=RESUME)
    assert (output / "samples.csv").read_text() == (unbroken.output / "samples.csv").read_text()


def test_a_finished_run_extends_to_a_later_time_but_not_to_another_problem(adelm, unbroken):
    shutil.copytree(unbroken.output, adelm.folder / "output")
    assert "End time" in adelm.refuse(BLOB, {"End time": 0.5}, options=RESUME)
    assert "Domain" in adelm.refuse(BLOB, {"Domain/Upper corner": "2, 1"}, options=RESUME)
    assert_same_results(adelm.run(BLOB, points=BLOB_POINTS, options=RESUME), unbroken)
    run = adelm.run(BLOB, {"End time": 1.25}, points=BLOB_POINTS, options=RESUME)
    assert run.summary["resumed_from_step"] == unbroken.summary["steps"]
    assert [time for time, _ in run.frames] == [n / 8 for n in range(11)]
    assert run.summary["error"] <= 1e-2


def test_jobs_with_a_wall_time_limit_each_make_progress(adelm):
    settings = {"End time": 0.375, "Checkpoint/Wall time limit": 1e-6}
    for job, status in enumerate([4, 4, 0]):
        run = adelm.run(PLANE, settings, points=POINTS, options=RESUME, status=status)
        assert (run.summary["resumed_from_step"], run.summary["steps"]) == (job, job + 1)
    assert run.final_values == pytest.approx(plane(*POINTS.T, 0.375), abs=1e-8)
    assert len(list((run.output / "checkpoint").iterdir())) == 2


def test_an_unfinished_run_is_overwritten_only_on_request(adelm):
    run = adelm.start(PLANE, {**ENDLESS, "Checkpoint/Wall time between": 1e-6}).wait_for_step(3)
    run.process.terminate()
    assert "SIGTERM" in run.wait(4).summary["message"]
    assert run.summary["checkpoints"] >= 3
    assert "--overwrite" in adelm.refuse(PLANE)
    fresh = adelm.run(PLANE, options=["--overwrite"])
    assert (fresh.summary["resumed_from_step"], fresh.summary["steps"]) == (0, 4)
    assert not (fresh.output / "checkpoint").exists()


def test_nodes_that_remember_old_names_spoil_no_checkpoint(adelm):
    settings = {"Checkpoint/Steps between": 1, "Method/Initial refinement": 2}
    first = adelm.run(PLANE, settings, ranks=2, prefix=ON_NETWORK)
    (first.output / "checkpoint/checkpoint-incomplete-0123").mkdir()
    run = adelm.run(PLANE, {**settings, "End time": 1}, points=POINTS, options=RESUME)
    assert run.summary["resumed_from_step"] == 4 and "Warning" not in run.screen
    assert run.final_values == pytest.approx(plane(*POINTS.T, 1), abs=1e-8)
    assert len(list((run.output / "checkpoint").iterdir())) == 2


def test_the_lock_holds_where_flock_is_local_to_a_node(adelm):
    first = adelm.start(PLANE, ENDLESS, prefix=ON_NETWORK).wait_for_step(1)
    with open(first.output / ".adelm.lock") as as_another_node_sees_it:
        assert "in use" in adelm.refuse(PLANE, options=["--overwrite"], prefix=ON_NETWORK)
        first.process.terminate()
        first.wait(4)
        assert as_another_node_sees_it.read(), "a lock file that was given up must show it"
    adelm.run(PLANE, options=["--overwrite"], prefix=ON_NETWORK)
