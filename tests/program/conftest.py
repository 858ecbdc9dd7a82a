import pytest

from runner import Runner


def pytest_addoption(parser):
    parser.addoption("--kills", type=int, default=4, help="how often the SIGKILL test kills a run")


@pytest.fixture
def adelm(tmp_path):
    with Runner(tmp_path) as runner:
        yield runner
