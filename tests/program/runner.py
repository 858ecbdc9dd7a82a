"""Runs the program as a user does, and reads what it wrote. Tests get a Runner as `adelm`.

    run = adelm.run(text, {"End time": 2}, ranks=2, points=[(0.5, 0.5)])
    run.summary["error"], run.statistics["mass"], run.samples["u"], run.final_values
"""
import json
import os
import re
import signal
import subprocess
import tempfile
import time
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ADELM_BUILD", ROOT / "build")).resolve()
PATIENCE = float(os.environ.get("ADELM_TEST_SECONDS", 300))
OPEN_MPI = re.findall(r"^(\w+)=(.*)", (ROOT / "tests/open_mpi.env").read_text(), re.M)
ENVIRONMENT = {**os.environ, **dict(OPEN_MPI)}


def read_table(path):
    """The columns of a CSV file by name."""
    with open(path) as file:
        names = file.readline().strip().split(",")
        return dict(zip(names, np.loadtxt(file, delimiter=",", ndmin=2).T))


class Run:
    """One launch. Each of its files is read once, when it is first asked for."""

    def __init__(self, command, folder, output):
        self.output = output
        self.status = None
        self.screen = ""
        self.capture = tempfile.TemporaryFile("w+", errors="replace")
        self.process = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=self.capture,
                                        stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT)

    def wait(self, status=0):
        """Asserts the exit status: one, a tuple of several, or None for any."""
        self.status = self.process.wait(PATIENCE)
        with self.capture:
            self.capture.seek(0)
            self.screen = self.capture.read()
        assert status is None or self.status in np.atleast_1d(status), \
            f"exit status {self.status}:\n{self.screen}"
        return self

    def wait_for_step(self, step):
        table = self.output / "statistics.csv"
        deadline = time.monotonic() + PATIENCE
        while True:
            has_ended = self.process.poll() is not None
            if table.exists() and table.read_bytes().count(b"\n") > step + 1:
                return self
            assert not has_ended, self.wait(None).screen
            assert time.monotonic() < deadline
            time.sleep(0.002)

    def kill(self):
        """Sends SIGKILL to the process and to the ranks that it has started."""
        if self.process.poll() is None:
            for children in Path(f"/proc/{self.process.pid}/task").glob("*/children"):
                try:
                    for child in children.read_text().split():
                        os.kill(int(child), signal.SIGKILL)
                except (FileNotFoundError, ProcessLookupError):
                    pass
            self.process.kill()
        return self.wait(None)

    @cached_property
    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    @cached_property
    def statistics(self):
        return read_table(self.output / "statistics.csv")

    @cached_property
    def samples(self):
        return read_table(self.output / "samples.csv")

    @cached_property
    def frames(self):
        """The time and the file of each."""
        return [(float(entry.get("timestep")), entry.get("file"))
                for entry in ElementTree.parse(self.output / "solution.pvd").iter("DataSet")]

    @property
    def final_values(self):
        return self.samples["u"][self.samples["time"] == self.samples["time"][-1]]

    @property
    def message(self):
        """The error message, of which there must be exactly one."""
        assert self.screen.count("Error: ") == 1, self.screen
        return next(line for line in self.screen.splitlines() if "Error: " in line)


class Runner:
    """Launches the program in a working directory, and leaves no process behind."""

    def __init__(self, folder):
        self.folder = folder
        self.runs = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for run in self.runs:
            if run.status is None:
                run.kill()

    def start(self, case, settings=None, *, ranks=1, options=(), points=None, output="output",
              prefix=()):
        """The case is the text or the bytes of a parameter file, its Path, or None."""
        settings = dict(settings or {})
        if output != "output":
            settings["Output directory"] = output
        if points is not None:
            points = np.reshape(points, (len(points), -1))
            np.savetxt(self.folder / "points.csv", points, delimiter=",", comments="",
                       header=",".join("xyz"[:points.shape[1]]))
            settings["Output/Sample points file"] = "points.csv"
        if isinstance(case, (str, bytes)):
            (self.folder / "case.prm").write_bytes(case.encode() if isinstance(case, str) else case)
            case = "case.prm"
        command = [*prefix, *(["mpirun", "-np", str(ranks)] if ranks > 1 else []), BUILD / "adelm",
                   *options, *([case] if case else [])]
        for key, value in settings.items():
            command += ["--set", f"{key}={value}"]
        self.runs.append(Run(command, self.folder, self.folder / output))
        return self.runs[-1]

    def run(self, case, settings=None, *, status=0, **keywords):
        return self.start(case, settings, **keywords).wait(status)

    def refuse(self, case, settings=None, **keywords):
        """The one message of a launch that must end as bad input."""
        return self.run(case, settings, status=2, **keywords).message
