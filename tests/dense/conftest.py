import pytest

from solvers.listener import Listener, Topic


class Recorder(Listener):
    """Keeps the iterates, and what the method tells of its steps and directions."""

    topics = Topic.STEP | Topic.DIRECTION | Topic.ACTIVE_SET

    def __init__(self):
        self.points, self.values, self.details = [], [], []

    def iteration(self, progress, snapshot):
        self.points.append(progress.x)
        self.values.append(progress.f)

    def detail(self, topic, label, values):
        self.details.append((label, values))

    def told(self, label, name):
        return [values[name] for each, values in self.details if each == label]


@pytest.fixture
def recorder():
    return Recorder
