"""Each sample sheet against SciPy, started at the values from which its data was made."""

import numpy as np
from pytest import approx
from scipy import integrate, optimize

import ufo_ide
from ufo_ide.resources import data_folder

SAMPLES = data_folder("samples")


def columns(name, **keywords):
    return np.loadtxt(SAMPLES / f"{name}.csv", delimiter=",", skiprows=1, **keywords).T


def check(name, model, x, y, truth, sigma=None):
    result = ufo_ide.run(SAMPLES / f"{name}.eqn")
    assert (result.status, result.warnings) == ("converged", [])
    best, covariance = optimize.curve_fit(model, x, y, truth, sigma, sigma is not None, xtol=1e-12)
    assert result.x == approx(best, rel=1e-4)
    assert result.stderr == approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_tea():
    check("tea", lambda t, a, b, tau: a + b * np.exp(-t / tau), *columns("tea"), [21.5, 64, 18])


def test_dose_response():
    def model(dose, bottom, top, ic50, hill):
        return bottom + (top - bottom) / (1 + (dose / ic50) ** hill)

    check("dose_response", model, *columns("dose_response"), [8, 100, 85, 1.3])


def test_peaks():
    def model(x, level, slope, height1, centre1, width, height2, centre2):
        first, second = (np.exp(-(((x - each) / width) ** 2) / 2) for each in (centre1, centre2))
        return level + slope * (x - 589) + height1 * first + height2 * second

    x, counts = columns("peaks")
    check("peaks", model, x, counts, [120, 15, 2100, 589, 0.17, 1080, 589.6], np.sqrt(counts))


def test_enzyme():
    def model(s, vmax, *km):
        return vmax * s / (np.repeat(km, 8) + s)

    check("enzyme", model, *columns("enzyme", usecols=(1, 2)), [48, 0.25, 0.7, 1.9])


def test_geiger():
    seconds, clicks = columns("geiger")

    def minus_log_likelihood(p):
        mean = p[0] + p[1] * 2 ** (-seconds / p[2])
        return np.sum(mean - clicks * np.log(mean))

    best = optimize.minimize(minus_log_likelihood, [3, 95, 153], method="Nelder-Mead", tol=1e-9)
    result = ufo_ide.run(SAMPLES / "geiger.eqn")
    assert (result.x, result.warnings) == (approx(best.x, rel=1e-5), [])


def test_epidemic():
    day, ill = columns("epidemic")

    def minus_log_likelihood(p):
        def rates(y, t):
            return [-p[0] * y[0] * y[1] / 5000, p[0] * y[0] * y[1] / 5000 - p[1] * y[1]]

        mean = integrate.odeint(rates, [5000 - p[2], p[2]], [0, *day], rtol=1e-11)[1:, 1]
        return np.sum(mean - ill * np.log(mean))

    best = optimize.minimize(minus_log_likelihood, [0.5, 0.2, 4], method="Nelder-Mead", tol=1e-7)
    result = ufo_ide.run(SAMPLES / "epidemic.eqn")
    assert (result.x, result.warnings) == (approx(best.x, rel=1e-4), [])


def test_dosing():
    since = 96 - np.arange(12, 61, 12)
    tablets = 250 * 1.2 / (1.2 - 0.09) * (np.exp(-0.09 * since) - np.exp(-1.2 * since)).sum()
    infusion = 200 / 0.09 * (np.exp(-0.09 * 94) - np.exp(-0.09 * 96))
    result = ufo_ide.run(SAMPLES / "dosing.eqn")
    assert (result.values["level"], result.warnings) == (approx((tablets + infusion) / 35), [])


def test_ball():
    fall = np.sqrt(2 * 2 / 9.81)
    flights = 2 * fall * 0.8 ** np.arange(1, 9)  # the ninth bounce leaves less than 0.5 of 19.62
    result = ufo_ide.run(SAMPLES / "ball.eqn")
    assert (result.t[-1], result.warnings) == (approx(fall + flights.sum()), [])
