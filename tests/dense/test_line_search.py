import math

import pytest

from solvers_cy.dense.line_search import LineSearch, PythonRay

CURVES = {
    "hump": lambda t: (
        -t / (t * t + 2),
        (t * t - 2) / (t * t + 2) ** 2,
        2 * t * (6 - t * t) / (t * t + 2) ** 3,
    ),
    "wall": lambda t: (
        math.exp(min(t, 99)) - 5 * t,
        math.exp(min(t, 99)) - 5,
        math.exp(min(t, 99)),
    ),
    "quartic": lambda t: ((t - 3) ** 4 + t, 4 * (t - 3) ** 3 + 1, 12 * (t - 3) ** 2),
}
MINIMA = {"hump": math.sqrt(2), "wall": math.log(5), "quartic": 3 - 0.25 ** (1 / 3)}


def searched(curve, first, longest=90.0, **settings):
    search = LineSearch(lowest=-10, **settings)
    assert search.along(PythonRay(curve), *curve(0)[:2], first, longest)
    return search


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("interpolation", range(1, 6))
@pytest.mark.parametrize("acceptance", [2, 3, 4, 5])
def test_the_step_meets_its_conditions(name, interpolation, acceptance):
    curve = CURVES[name]
    f, slope, _ = curve(0)
    for order in (1, 2) if acceptance in (3, 4) else (0, 1, 2):
        for first in (1e-3, 1, 50):
            t = searched(
                curve, first, order=order, interpolation=interpolation, acceptance=acceptance,
                decrease=0.05, flatness=0.1,
            ).length  # fmt: skip
            assert curve(t)[0] <= f + 0.05 * t * slope
            assert acceptance != 2 or curve(t)[0] >= f + 0.95 * t * slope
            assert acceptance != 3 or curve(t)[1] >= 0.1 * slope
            assert acceptance != 4 or abs(curve(t)[1]) <= -0.1 * slope


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("interpolation", range(1, 6))
@pytest.mark.parametrize("order", [0, 1, 2])
def test_an_exact_search_finds_the_minimum(name, interpolation, order):
    settings = {"order": order, "interpolation": interpolation, "acceptance": 1, "precision": 1e-5}
    assert searched(CURVES[name], 0.3, **settings).length == pytest.approx(MINIMA[name], rel=1e-3)


def conic(t):
    z = t / (1 + 0.2 * t)
    return z * z / 2 - z, (z - 1) / (1 + 0.2 * t) ** 2, 0


@pytest.mark.parametrize(
    ("interpolation", "curve", "minimum"),
    [
        (2, lambda t: (t * t - 2 * t, 2 * t - 2, 2), 1),
        (3, lambda t: (t * t - 2 * t, 2 * t - 2, 2), 1),
        (4, lambda t: (t**3 - 3 * t, 3 * t * t - 3, 6 * t), 1),
        (5, conic, 1.25),
    ],
)
def test_each_interpolation_is_exact_for_its_own_model(interpolation, curve, minimum):
    search = searched(curve, 3, interpolation=interpolation, acceptance=1, precision=1e-9)
    assert search.trials == 2 and search.length == pytest.approx(minimum)


def test_it_steps_back_from_undefined_points():
    def curve(t):
        return (-t, -1, 0) if t < 1e-3 else (math.inf, math.nan, 0)

    assert 0 < searched(curve, 1).length < 1e-3


def test_it_stops_at_the_longest_step():
    assert searched(lambda t: (-t, -1, 0), 1, longest=40).length == 40


def test_it_gives_up_on_a_wrong_slope():
    assert not LineSearch().along(PythonRay(lambda t: (t, 1, 0)), 0, -1, 1, 10)


def test_a_nonmonotone_search_may_rise_to_a_recent_value():
    search, rising = (
        LineSearch(acceptance=-1),
        PythonRay(lambda t: (1 - t + 2 * t * t, 4 * t - 1, 4)),
    )
    search.along(PythonRay(lambda t: (5 - 4 * t, -4, 0)), 5, -4, 1, 1)
    assert search.along(rising, 1, -1, 1, 10) and search.f == 2
    assert search.along(rising, 1, -1, 1, 10) and search.f < 1  # the 5 is forgotten
