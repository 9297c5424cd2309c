import numpy as np
import pytest

from solvers.listener import Listener, Stopped
from solvers.options import OptionError
from solvers.problem import Objective
from solvers.result import Status
from support.multimodal import FUNCTIONS, boxed, camel
from support.problems import problem_of, solved

TYPES = [(1, 1), (1, 2), (1, 3), (1, 4), (2, 1), (2, 2), (2, 3), (3, 1), (3, 2)]
TYPES += [(4, 1), (4, 2), (4, 3)]
CAMEL_MINIMA = [-1.0316284535] * 2 + [-0.2154638244] * 2 + [2.1042503103] * 2


def searched(problem, listener=None, **given):
    return solved(problem, listener, EXTREM="G", **given)


def trapped():
    """The six-hump camel, from the basin of one of its highest minima."""
    problem = boxed(camel, 2, -2, 2)
    problem.start = np.array([1.6, 0.57])
    return problem


def values(result):
    return [each.f for each in result.extrema]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_default_finds_the_lowest_minimum(name):
    *box, lowest = FUNCTIONS[name]
    result = searched(boxed(*box))
    assert result.status is Status.CONVERGED
    assert result.f == pytest.approx(lowest, abs=1e-6)
    assert values(result) == sorted(values(result))
    assert result.extrema[0].f == pytest.approx(result.f, abs=1e-9)


def test_every_type_escapes_in_a_way_of_its_own():
    results = [searched(trapped(), GCLASS=family, GTYPE=kind) for family, kind in TYPES]
    assert [each.f for each in results] == pytest.approx([CAMEL_MINIMA[0]] * 12)
    assert {each.status for each in results} == {Status.CONVERGED}
    assert [each.notes for each in results] == [[]] * 12
    assert len({each.counts for each in results}) == 12


def test_each_minimum_is_listed_once():
    assert values(searched(trapped(), GCLASS=1, GTYPE=2)) == pytest.approx(CAMEL_MINIMA)
    assert values(searched(trapped(), GCLASS=1, GTYPE=2, MNLMIN=3)) == pytest.approx(
        CAMEL_MINIMA[:3]
    )
    flat = problem_of(lambda x: (x[0] ** 2 - 1) ** 4 + x[1] ** 6, [2, 1], -3, 3)
    assert len(searched(flat, GCLASS=1, GTYPE=2, MNRND=12).extrema) == 2


def test_the_seed_repeats_a_run_and_the_parameters_change_it():
    def counts(**given):
        return searched(trapped(), GCLASS=4, GTYPE=1, **given).counts

    assert counts(SEED=1) == counts()
    changes = [{}, {"SEED": 2}, {"MNRND": 30}, {"GAMA": 0.9}, {"SIGMA": 0.2}]
    assert len({counts(**given) for given in changes}) == len(changes)


def test_a_maximum_with_a_fixed_variable():
    problem = problem_of(
        lambda x: x[0] * np.sin(x[0]) + x[1], [1, 5], [0, 5], [16, 5], maximize=True
    )
    assert values(searched(problem)) == pytest.approx([19.172374, 12.916727, 6.819706])


@pytest.mark.parametrize("family", [1, 3, 4])
def test_a_feasible_set_in_two_pieces(family):
    problem = problem_of(
        lambda x: (x[0] + 0.2) ** 2 + x[1] ** 2,
        [2, 1],
        -3,
        3,
        constraints=[(1, lambda x: x[0] ** 2 - x[1] ** 2, np.inf)],
    )
    result = searched(problem, GCLASS=family, MNRND=40)
    assert result.status is Status.CONVERGED
    assert values(result) == pytest.approx([0.64, 1.44], abs=1e-5)


def test_what_does_not_exist_is_refused():
    with pytest.raises(OptionError, match="use 1, 2"):
        searched(trapped(), GCLASS=3, GTYPE=3)
    problem = problem_of(lambda x: x[0], [0], -1, 1, constraints=[(0, lambda x: x[0] ** 2, 1)])
    with pytest.raises(OptionError, match="no general constraints"):
        searched(problem, GCLASS=2)


def test_a_fit_gets_its_statistics():
    times = np.linspace(0, 6, 12)
    heights = np.sin(3 * times) + 0.01 * np.cos(17 * times)
    problem = problem_of(
        lambda x: [np.sin(x[0] * t) - h for t, h in zip(times, heights, strict=True)],
        [0.5],
        0,
        5,
        objective=Objective.SQUARES,
    )
    result = searched(problem, GCLASS=4, GTYPE=1)
    assert abs(result.x[0] - 3) < 4 * result.fit.standard_errors[0] < 0.01


def test_without_bounds_the_search_reaches_xmax_from_the_start():
    problem = problem_of(lambda x: -np.exp(-(x[0] ** 2)) - 2 * np.exp(-((x[0] - 30) ** 2)), [0.1])
    near = searched(problem, XMAX=5, GCLASS=1, GTYPE=1)
    assert near.f == pytest.approx(-1)
    assert "reaches 5 from the start" in near.notes[0].message
    assert values(searched(problem, XMAX=40)) == pytest.approx([-2, -1])


def test_undefined_places_are_passed_over():
    partly = problem_of(lambda x: x[0] - np.log(x[0]), [-1], -5, 5)
    assert values(searched(partly)) == pytest.approx([1])
    nowhere = searched(problem_of(lambda x: np.log(x[0]), [-1], -5, -1))
    assert (nowhere.status, nowhere.extrema) == (Status.FAILED, [])
    assert "start" in nowhere.message


def test_a_search_ends_when_nothing_lower_can_matter():
    assert searched(problem_of(lambda x: x[0] ** 2 - x[0] ** 3, [0.1])).status is Status.UNBOUNDED
    enough = searched(trapped(), TOLB=-0.5)
    assert enough.f <= -0.5
    assert enough.counts.values < searched(trapped()).counts.values / 2


def test_a_run_cut_short_keeps_its_minima():
    class Impatient(Listener):
        seen = ()

        def iteration(self, progress, snapshot):
            self.seen += (progress.f,)
            if len(self.seen) == 6:
                raise Stopped

    listener = Impatient()
    stopped, limited = searched(trapped(), listener), searched(trapped(), MFV=200)
    assert (stopped.status, limited.status) == (Status.STOPPED, Status.LIMIT)
    assert list(listener.seen) == sorted(listener.seen, reverse=True)
    for result in (stopped, limited):
        assert result.f == pytest.approx(CAMEL_MINIMA[0])
        assert len(result.extrema) >= 2
