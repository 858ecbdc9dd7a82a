"""A run stops within a step, and a chain of short jobs gets to the end."""
import signal
import time

import pytest

from cases import POINTS

# The corners of the strip take several tries at the first step.
STRIP = """\
subsection Velocity
  set Function expression = 1; 0.2
end
subsection Diffusivity
  set Function expression = 1e-2
end
subsection Boundary value
  set Boundaries = left
  set Function expression = abs(y - 0.4) < 0.13
end
"""
# Its one step would take hours.
ENDLESS_STEP = {"Boundary value/Function expression": "sin(1e6*t)", "Method/Frame": "fixed"}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_a_long_step_which_shows_life(adelm, number):
    run = adelm.start(STRIP, ENDLESS_STEP).wait_for_step(0)
    time.sleep(0.2)
    run.process.send_signal(number)
    summary = run.wait(4).summary
    assert number.name in summary["message"]
    assert (summary["steps"], summary["checkpoints"]) == (0, 1)
    assert "after time 0" in run.screen


@pytest.mark.parametrize("ranks", [1, 2])
def test_jobs_that_end_within_a_step_add_up_to_the_unbroken_run(adelm, ranks):
    unbroken = adelm.run(STRIP, points=POINTS, output="unbroken")
    for n_jobs in range(1, 50):
        run = adelm.run(STRIP, {"Checkpoint/Wall time limit": 1e-6}, points=POINTS, ranks=ranks,
                        options=["--resume"], status=(0, 4))
        if run.status == 0:
            break
    assert run.status == 0
    assert n_jobs > run.summary["steps"] == unbroken.summary["steps"]
    assert run.summary["max_unknowns"] == unbroken.summary["max_unknowns"]
    assert run.final_values == pytest.approx(unbroken.final_values, abs=1e-7)
