"""A fit of differential equations gives all that the fit of their closed-form solution gives."""

import numpy as np
import pytest

import ufo_ide

TIMES = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24])
RATES = "time t\ngut' = -ka*gut\nbody' = ka*gut - ke*body\ngut(0) = dose\nbody(0) = 0\n"
SOLUTION = "body = dose*ka/(ka - ke)*(exp(-ke*t) - exp(-ka*t))\n"
LEVEL = "y ~ body/v\nka >= ke\n"
STARTS = "start ka = 1, ke = 0.1, v = 20\n"


def level(t, ke=0.15, dose=300):
    t = np.maximum(t, 0)
    return dose / 30 * 1.2 / (1.2 - ke) * (np.exp(-ke * t) - np.exp(-1.2 * t))


def noisy(values, deviation=0.1):
    return values + np.random.default_rng(1).normal(0, deviation, len(values))


def table(y, t=TIMES, **columns):
    return {"t": t, "y": y, "dose": np.full(len(t), 300.0)} | columns


def assert_same_fit(statements, data, rates=RATES, solution=SOLUTION, precision=1e-5):
    found, expected = (ufo_ide.fit(each + statements, data) for each in (rates, solution))
    assert found.success and expected.success
    assert found.statistics["rss"] == pytest.approx(expected.statistics["rss"], precision)
    assert found.values == pytest.approx(expected.values, precision)
    assert found.errors == pytest.approx(expected.errors, precision, nan_ok=True)
    for name, ends in expected.intervals.items():
        assert found.intervals[name] == pytest.approx(ends, 100 * precision)
    for kind in ("confidence", "prediction"):
        np.testing.assert_allclose(
            found.band(kind=kind), expected.band(kind=kind), 0, 100 * precision
        )
    return found


PLAIN = table(noisy(level(TIMES)))
WITH_OUTLIER = table(PLAIN["y"] + 3 * (TIMES == 3))
COUNTS = np.random.default_rng(1).poisson(10 * level(TIMES))
SUBJECTS = np.repeat(np.arange(4), len(TIMES))
DOSES, CLEARANCES = np.array([[100, 300, 300, 50], [0.1, 0.12, 0.2, 0.3]])[:, SUBJECTS]
STUDY = table(
    noisy(level(np.tile(TIMES, 4), CLEARANCES, DOSES), 0.05),
    np.tile(TIMES, 4),
    id=SUBJECTS,
    dose=DOSES,
)


@pytest.mark.parametrize(
    ("statements", "data"),
    [
        (LEVEL + "half_life = log(2)/ke", PLAIN),
        (LEVEL + STARTS, PLAIN),
        ("y ~ scale*body + base\nka >= ke", PLAIN),
        (LEVEL + STARTS + "sigma y = 0.1", PLAIN),
        (LEVEL + STARTS + "weight y = 1/y^2\ndose = 300", {"t": TIMES, "y": PLAIN["y"]}),
        (LEVEL + STARTS + "ke <= 0.145", PLAIN),
        ("y ~ body/v\nka >= 9*ke\n" + STARTS, PLAIN),
        (LEVEL + STARTS + "loss largest", PLAIN),
        (LEVEL + STARTS + "loss absolute", WITH_OUTLIER),
        (LEVEL + STARTS + "loss cauchy", WITH_OUTLIER),
        (LEVEL + "loss huber", WITH_OUTLIER),
        (LEVEL + "loss poisson", table(COUNTS)),
        (LEVEL + "each id: ke", STUDY),
        (LEVEL + STARTS + "each id: ke, v\nclearance = ke*v", STUDY),
    ],
)
def test_statements(statements, data):
    assert_same_fit(statements, data)


def test_an_integer_in_a_rate():
    statements = "y ~ body/v\nke = n/100\ninteger n\n10 <= n <= 20\nstart ka = 1, v = 20"
    assert assert_same_fit(statements, PLAIN).values["n"] == 15


@pytest.mark.parametrize(
    "rates",
    [
        RATES.replace("gut(0) = dose", "gut(0) = 0\nat lag: gut = gut + dose"),
        RATES.replace("(0)", "(lag)"),
        RATES.replace("ka*gut", "(if t > lag then ka*gut else 0)"),
    ],
    ids=["event", "onset", "switch"],
)
def test_a_lag(rates):
    solution = SOLUTION.replace("*t)", "*max(t - lag, 0))")
    assert_same_fit(LEVEL, table(noisy(level(TIMES - 0.7), 0.05)), rates, solution)


@pytest.mark.parametrize("constraint", ["ka >= ke", "ke >= ka", "1 <= ka/ke <= 8"])
def test_a_lag_that_is_best_exactly_at_a_row(constraint):
    y = np.where(TIMES == 0.5, -0.4, noisy(level(TIMES - 0.47), 0.03))
    rates = RATES.replace("gut(0) = dose", "gut(0) = 0\nat lag: gut = gut + dose")
    found = ufo_ide.fit(f"{rates}y ~ body/v\n{constraint}\nke >= 0.01", table(y))
    assert found.success and found.values["lag"] == pytest.approx(0.5, 1e-6)


def test_units_do_not_matter():
    plain = ufo_ide.fit(RATES + LEVEL, PLAIN).values
    scaled = table(1e-12 * PLAIN["y"], 1e6 * TIMES, dose=np.full(len(TIMES), 3e-7))
    found = ufo_ide.fit(RATES + LEVEL, scaled).values
    expected = {"ka": 1e-6 * plain["ka"], "ke": 1e-6 * plain["ke"], "v": 1e3 * plain["v"]}
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("starts", ["", STARTS])
def test_precise_data_get_a_tolerance_to_match(starts):
    assert_same_fit(LEVEL + starts, table(level(TIMES).round(6)), precision=1e-4)


def test_exact_data_leave_no_warning():
    found = ufo_ide.fit(RATES + LEVEL, table(level(TIMES)))
    assert found.success and not found.warnings
    assert found.values == pytest.approx({"ka": 1.2, "ke": 0.15, "v": 30}, 1e-10)


def test_data_that_are_all_zero():
    found = ufo_ide.fit("time t\nx' = -k*x\nx(0) = x0\ny ~ x", {"t": TIMES, "y": 0 * TIMES})
    assert found.success and found.values["x0"] == 0


def test_a_loose_tolerance_that_shows_in_the_residuals_earns_a_warning():
    found = ufo_ide.fit(RATES + LEVEL + STARTS, table(level(TIMES).round(6)), TOLR=1e-3)
    assert found.success and any("error of the integration" in each for each in found.warnings)


def test_the_twin_of_flip_flop_kinetics_is_reported():
    found = ufo_ide.fit(RATES + "y ~ body/v", PLAIN)
    assert found.values["ka"] > found.values["ke"]
    assert any("a different fit" in each for each in found.warnings)


def test_a_dose_and_a_volume_cannot_be_separated():
    found = ufo_ide.fit(RATES.replace("= dose", "= share*dose") + LEVEL, PLAIN)
    assert found.success and any("cannot separate share and v" in each for each in found.warnings)
    assert found.errors["ka"] == pytest.approx(ufo_ide.fit(SOLUTION + LEVEL, PLAIN).errors["ka"])


@pytest.mark.parametrize("seed", range(8))
def test_a_product_whose_factors_differ_only_by_rounding_still_converges(seed):
    t = np.linspace(0, 3000, 60)
    y = 290 + 40 * (1 - np.exp(-t / 500)) + np.random.default_rng(seed).normal(0, 0.05, len(t))
    text = "time t\nx' = (power*r - (x - room))/tau\nx(0) = room\ny ~ x\n"
    found = ufo_ide.fit(text + "start power = 60, r = 0.7, room = 290, tau = 400", {"t": t, "y": y})
    assert found.success and any("cannot separate power and r" in each for each in found.warnings)


def test_a_step_too_fast_for_the_rows_has_no_effect():
    t = np.linspace(0.5, 12, 24)
    y = noisy(1 - np.exp(-0.4 * t) + 0.05 * np.exp(-t), 0.002)
    text = "time t\na' = -k1*a\nb' = k1*a - k2*b\nc' = k2*b\na(0) = 1\nb(0) = 0\nc(0) = 0\ny ~ c"
    found = ufo_ide.fit(text + "\nstart k1 = 0.4, k2 = 20", {"t": t, "y": y})
    assert found.success and any("k2 has no effect" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("rate", "response", "words"),
    [
        ("(1 + k^2)*x^2", "x", r"cannot be integrated up to row \d .*blow-up"),
        ("x^2", "k*x", r"cannot be integrated up to row \d .*blow-up"),
        ("k*sqrt(-x)", "x", r"cannot be integrated up to row 1 .*undefined"),
        ("-k*x", "log(-x)", "has no value in row 1"),
    ],
)
def test_a_model_that_is_nowhere_defined(rate, response, words):
    with pytest.raises(ufo_ide.InputError, match=words):
        ufo_ide.fit(f"time t\nx' = {rate}\nx(0) = 1\ny ~ {response}", {"t": TIMES, "y": TIMES})


def test_responses_share_the_integration_of_each_series():
    data = STUDY | {"z": STUDY["dose"] * np.exp(-1.2 * STUDY["t"])}
    found = ufo_ide.fit(RATES + LEVEL + STARTS + "z ~ gut\neach id: ke", data)
    design = found._sheet_fit.fitter._design
    integration = design.integration
    before = integration.accuracy.n_runs
    design.residuals(design.free).linearized(1.01 * found.x)
    assert integration.accuracy.n_runs - before == 4
    assert integration.equations.sampler.n_varied == 2


def test_solutions_have_every_state_with_both_sides_of_each_dose():
    rates = RATES.replace("gut(0) = dose", "gut(0) = 0\nat 0, 10: gut = gut + dose")
    t, doses = np.tile(TIMES, 2), np.repeat([100.0, 300], len(TIMES))
    data = table(noisy(level(t, dose=doses) + level(t - 10, dose=doses)), t, dose=doses)
    found = ufo_ide.fit(rates + LEVEL + STARTS, data)
    made = found._detailed().regression
    assert [each.group for each in made.solutions] == ["dose=100", "dose=300"]
    assert [each.group for each in made.series] == ["dose=100", "dose=300"]
    solution = made.solutions[1]
    assert solution.events == [(0, 5), (10, 5)]
    gut = solution.states["gut"]
    jump = np.diff(gut.y).argmax()
    assert gut.x[jump : jump + 2] == pytest.approx([10, 10])
    assert gut.y[jump + 1] - gut.y[jump] == pytest.approx(300)
    early = (gut.x > 0.1) & (gut.x < 2)
    slopes = gut.x[early] * 300 * np.exp(-found.values["ka"] * gut.x[early])
    half_widths = made.critical_t * found.errors["ka"] * slopes
    np.testing.assert_allclose((gut.confidence_high - gut.y)[early], half_widths, 1e-5)


def test_a_prediction_for_a_new_dose_far_beyond_the_rows():
    found, expected = (ufo_ide.fit(each + LEVEL + STARTS, PLAIN) for each in (RATES, SOLUTION))
    new = {"t": np.array([60, -1, 5, 5]), "dose": np.array([1000, 300, 1000, 10])}
    values = found.predict(new)
    assert np.isnan(values[1])
    np.testing.assert_allclose(values[[0, 2, 3]], expected.predict(new)[[0, 2, 3]], 1e-5)
