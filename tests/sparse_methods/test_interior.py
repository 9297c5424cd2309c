import numpy as np
import pytest

from solvers.listener import Listener, Topic
from solvers.problem import Objective
from solvers.result import Status
from support.problems import problem_of, solved

INF = np.inf


def interior(problem, **given):
    return solved(problem, FORM="SI", **given)


def box_in_a_sphere(factor=1.0, unit=1.0):
    """The largest box within the unit sphere has sides 1/sqrt(3)."""
    return problem_of(
        lambda x: -factor * x[0] * x[1] * x[2],
        [0.2, 0.9, 0.5],
        lower=0,
        constraints=[(-INF, lambda x: unit * (x[0] ** 2 + x[1] ** 2 + x[2] ** 2), unit)],
    )


@pytest.mark.parametrize("family", ["MN", "VM"])
@pytest.mark.parametrize("factors", [(1, 1), (1e-12, 1), (1e12, 1), (1, 1e-10), (1e-6, 1e8)])
def test_the_answer_does_not_depend_on_units(family, factors):
    result = interior(box_in_a_sphere(*factors), CLASS=family)
    assert result.status is Status.CONVERGED
    assert result.x == pytest.approx([3**-0.5] * 3, abs=1e-5)
    assert result.f / factors[0] == pytest.approx(-(3**-1.5), rel=1e-7)
    expected = -0.5 * 3**-0.5 * factors[0] / factors[1]
    assert result.multipliers == pytest.approx([expected], rel=1e-4)


def test_active_bounds_are_met_exactly_and_never_crossed():
    seen = []

    def objective(x):
        seen.append([getattr(each, "value", each) for each in x])
        return (x[0] + 1) ** 2 + (x[1] - 5) ** 2 + (x[2] - x[3]) ** 2

    result = interior(problem_of(objective, [1, 1, 1, 0.5], [0, 0, 0, 0.5], [2, 2, 2, 0.5]))
    assert list(result.x[[0, 1, 3]]) == [0, 2, 0.5]
    assert result.f == pytest.approx(10, abs=1e-12)
    assert result.bound_multipliers == pytest.approx([2, -6, 0, 0], abs=1e-6)
    assert np.min(seen) >= 0 and np.max(seen) <= 2


def test_a_large_constant_does_not_hide_the_distance_to_a_bound():
    result = interior(problem_of(lambda x: 1e9 + x[0] + (x[1] - 1) ** 2, [3, 3], [0, -INF]))
    assert result.status is Status.CONVERGED
    assert result.x == pytest.approx([0, 1], abs=1e-6)


def test_repeated_and_free_constraints_do_no_harm():
    def total(x):
        return x[0] + x[1]

    rows = [(2, total, 2), (2, total, 2), (-INF, lambda x: x[0] * x[1], INF)]
    result = interior(problem_of(lambda x: x[0] ** 2 + 3 * x[1] ** 2, [5, 5], constraints=rows))
    assert result.status is Status.CONVERGED
    assert result.x == pytest.approx([1.5, 0.5], abs=1e-6)


def test_a_start_at_a_constrained_maximum_is_left():
    circle = [(1, lambda x: x[0] ** 2 + x[1] ** 2, 1)]
    result = interior(problem_of(lambda x: x[0] + 0 * x[1], [1, 0], constraints=circle))
    assert (result.status, result.f) == (Status.CONVERGED, pytest.approx(-1))


def test_a_start_where_the_constraint_has_no_slope_is_left():
    circle = [(4, lambda x: x[0] ** 2 + x[1] ** 2, 4)]
    result = interior(problem_of(lambda x: x[0] ** 2 + 2 * x[1] ** 2, [0, 0], constraints=circle))
    assert (result.status, result.f) == (Status.CONVERGED, pytest.approx(4))


def test_restoration_escapes_where_newton_steps_jam_at_the_bounds():
    rows = [(2, lambda x: x[0] ** 2 - x[1], 2), (1.5, lambda x: x[0] - x[2], 1.5)]
    result = interior(problem_of(lambda x: x[0], [-0.5, 3, 1], [-INF, 0, 0], constraints=rows))
    assert (result.status, result.f) == (Status.CONVERGED, pytest.approx(1.5))


def test_a_conflict_is_named():
    rows = [
        (-INF, lambda x: x[0] ** 2 + x[1] ** 2, 1),
        (-9, lambda x: x[0] - x[1], 9),
        (3, lambda x: x[0] + x[1], INF),
    ]
    result = interior(problem_of(lambda x: x[0], [0, 0], constraints=rows))
    assert result.status is Status.INFEASIBLE
    assert "constraints 1 and 3" in result.message


def test_an_endless_descent_is_named():
    rows = [(0, lambda x: x[0] - x[1], 1)]
    result = interior(problem_of(lambda x: -x[0] + x[2] ** 2, [0, 0, 1], constraints=rows))
    assert result.status is Status.UNBOUNDED
    assert "X(1) rises" in result.message


def test_an_undefined_start_is_reported():
    result = interior(problem_of(lambda x: np.log(x[0]), [-1.0]))
    assert result.status is Status.FAILED
    assert "start" in result.message


@pytest.mark.parametrize("family", ["MN", "VM"])
def test_the_best_uniform_line_through_a_parabola(family):
    times = np.linspace(0, 1, 21)
    problem = problem_of(
        lambda x: [x[0] + x[1] * t - t * t for t in times],
        [1, 3],
        objective=Objective.MAXIMUM_MODULUS,
    )
    result = interior(problem, CLASS=family)
    assert result.status is Status.CONVERGED
    assert (result.f, *result.x) == pytest.approx((0.125, -0.125, 1), abs=1e-7)


def test_minimax_with_a_constraint():
    problem = problem_of(
        lambda x: [x[0] ** 2 + x[1], x[0] ** 2 - x[1]],
        [4, 4],
        constraints=[(2, lambda x: x[0] + 0.1 * x[1], INF)],
        objective=Objective.MAXIMUM,
    )
    result = interior(problem)
    assert (result.f, *result.multipliers) == pytest.approx((4, 4), abs=1e-6)


@pytest.mark.parametrize("family", ["MN", "GN", "VM"])
def test_squares_within_a_constraint(family):
    problem = problem_of(
        lambda x: [x[0] - 3, x[1] - 4],
        [0, 0.5],
        constraints=[(-INF, lambda x: x[0] ** 2 + x[1] ** 2, 1)],
        objective=Objective.SQUARES,
    )
    result = interior(problem, CLASS=family)
    assert (result.status, result.f) == (Status.CONVERGED, pytest.approx(8, abs=1e-7))


@pytest.mark.parametrize("family", ["MN", "VM"])
@pytest.mark.parametrize("start", [[3e-9, 0.7, 0.3], [1e-9, 0.4, 0.25]])
def test_one_tiny_variable_does_not_make_the_rest_look_settled(start, family):
    def peak(t, height, centre, width):
        return height * np.exp(-0.5 * ((t - centre) / width) ** 2)

    def misfit(x):
        return [peak(t, *x) - peak(t, 2e-9, 0.5, 0.12) for t in np.linspace(0, 1, 15)]

    result = interior(problem_of(misfit, start, objective=Objective.SQUARES), CLASS=family)
    if family == "MN" or result.status is Status.CONVERGED:
        assert result.status is Status.CONVERGED
        assert np.abs(result.x) == pytest.approx([2e-9, 0.5, 0.12], rel=1e-6, abs=0)


def test_a_first_step_onto_a_plateau_is_taken_back():
    def misfit(x):
        return sum((np.exp(k * x[0]) + np.exp(k * x[1]) - 2 - 2 * k) ** 2 for k in range(1, 11))

    result = interior(problem_of(misfit, [0.3, 0.4]), CLASS="VM")
    assert result.status is Status.CONVERGED
    assert result.f == pytest.approx(124.3622, abs=1e-3)  # Jennrich and Sampson's function


@pytest.mark.parametrize("family", ["MN", "VM"])
def test_the_point_where_a_parabola_touches_a_bound_is_passed(family):
    posed = problem_of(
        lambda x: x[0], [0.9, 0.9], -1, 1, constraints=[(1, lambda x: x[0] ** 2 + x[1], 1)]
    )
    result = interior(posed, CLASS=family)
    assert result.status is Status.CONVERGED
    assert result.x == pytest.approx([-1, 0], abs=1e-6)


def test_an_inflection_is_passed():
    result = interior(problem_of(lambda x: x[0] ** 3 + x[0] ** 4 + x[1] ** 2, [0.1, 1]))
    assert result.status is Status.CONVERGED
    assert result.x == pytest.approx([-0.75, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("objective", "rows", "runner"),
    [
        (lambda x: 1 + np.exp(-x[0]) + x[1] ** 2, [], "X(1) rises"),
        (lambda x: np.exp(-(x[0] ** 2)) + x[1] ** 2, [], "X(1) rises"),
        (lambda x: x[1], [(0, lambda x: x[1] - np.exp(x[0]), INF)], "X(1) falls"),
        (lambda x: x[0] ** 2, [(1, lambda x: x[0] * x[1], 1)], "X(2) rises"),
    ],
)
def test_an_asymptote_is_no_optimum(objective, rows, runner):
    result = interior(problem_of(objective, [1, 1], constraints=rows))
    assert (result.status, result.termination) == (Status.FAILED, "NO MINIMUM")
    assert runner in result.message


@pytest.mark.parametrize(
    ("objective", "upper"),
    [
        (lambda x: (x[0] - 1000) ** 6, INF),
        (lambda x: (3 - x[0]) ** 3 if getattr(x[0], "value", x[0]) < 3 else 0 * x[0], INF),
        (lambda x: np.exp(-x[0]), 100),
    ],
)
def test_a_flat_minimum_is_no_asymptote(objective, upper):
    result = interior(problem_of(objective, [1], upper=upper))
    assert (result.status, result.f) == (Status.CONVERGED, pytest.approx(0, abs=1e-9))


@pytest.mark.parametrize("n", [1, 14])
def test_a_start_on_a_plateau_is_left(n):
    def wells(x):
        return [1 - np.exp(-((each - 9) ** 2)) for each in x]

    result = interior(problem_of(wells, np.zeros(n)))
    assert result.status is Status.CONVERGED
    assert result.x == pytest.approx(np.full(n, 9), abs=1e-4)


def test_the_way_off_a_plateau_may_lead_close_to_a_constraint():
    rows = [(0.5, lambda x: x[0] * x[1], INF)]
    posed = problem_of(lambda x: (x[0] - 1) ** 2 - np.exp(-4 * x[1]), [1, 12], 0, constraints=rows)
    result = interior(posed)
    assert result.status is Status.CONVERGED
    assert result.x[0] * result.x[1] == pytest.approx(0.5)


def test_a_variable_without_effect_is_named():
    result = interior(problem_of(lambda x: (x[0] - 1) ** 2 + 0 * x[1], [0, 2]))
    assert result.status is Status.CONVERGED
    assert ["does not depend on X(2)" in note.message for note in result.notes] == [True]


def test_a_descent_that_breaks_the_constraints_is_not_called_endless():
    def excess(centre):
        return (-INF, lambda x: np.exp(0.001 * x[0] ** 2 + (x[1] - centre) ** 2) - x[2], 0)

    rows = [excess(1), excess(-1)]
    result = interior(problem_of(lambda x: x[2], [560, 3.3, 3.3], constraints=rows), MIT=500)
    assert result.status is Status.CONVERGED
    assert result.x == pytest.approx([0, 0, np.e], abs=1e-6)


class Returns(Listener):
    topics, hears_iterations, count = Topic.STEP, False, 0

    def detail(self, topic, label, values):
        self.count += label == "return to the best feasible point"


@pytest.mark.parametrize(
    ("objective", "curve", "start"),
    [
        (lambda x, y: np.cos(x) + (y - 2) ** 2, lambda x: np.sin(3 * x) + x**2 / 5, 1),
        (lambda x, y: x**4 - 2 * x + y, lambda x: x**4 - 2 * x**2 + x, -1),
    ],
    ids=["at a higher objective", "at a lower objective"],
)
def test_a_local_minimum_of_the_violation_leads_back_to_the_best_feasible_point(
    objective, curve, start
):
    level, returns = curve(start) + 1, Returns()
    constraint = (level, lambda x: curve(x[0]) + x[1] ** 2, level)
    problem = problem_of(lambda x: objective(*x), [start, 1], constraints=[constraint])
    result = solved(problem, returns, FORM="SI")
    assert returns.count and not result.fallbacks
    assert result.status is Status.CONVERGED and result.f < objective(start, 1)
